using System.Collections.ObjectModel;

namespace Gluelet.Catalogs;

/// <summary>How a catalog tells query engines to read a table's files.</summary>
internal sealed record StorageFormat(
    string Classification,
    string Compression,
    string InputFormat,
    string OutputFormat,
    string SerDe,
    IReadOnlyDictionary<string, string> SerDeParameters
)
{
    public const string HeaderLinesParameter = "skip.header.line.count";

    /// <summary>What goes in the parameters of the table itself.</summary>
    public IReadOnlyDictionary<string, string> TableParameters { get; init; } =
        ReadOnlyDictionary<string, string>.Empty;
}
