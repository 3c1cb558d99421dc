namespace Gluelet.Catalogs;

/// <summary>How a catalog tells query engines to read a table's files.</summary>
internal sealed record StorageFormat(
    string Classification, string Compression, string InputFormat, string OutputFormat, string SerDe, IReadOnlyDictionary<string, string> SerDeParameters);
