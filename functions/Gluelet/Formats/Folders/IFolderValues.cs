using Gluelet.Types;

namespace Gluelet.Formats.Folders;

/// <summary>The columns that an object has by where it lies.</summary>
internal interface IFolderValues
{
    IReadOnlyList<FolderValue> Of(string path);

    /// <summary>The type of a column that neither the data nor the target has.</summary>
    DataType TypeOf(string key, ReadRequest request);
}

internal sealed record FolderValue(string Key, string? Text)
{
    /// <summary>Hive's spelling of null and of empty text.</summary>
    public const string Null = "__HIVE_DEFAULT_PARTITION__";
}
