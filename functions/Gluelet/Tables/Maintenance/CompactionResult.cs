using System.Text.Json.Nodes;

namespace Gluelet.Tables.Maintenance;

/// <summary>What one run did to one table. A file that it wrote and then merged again is in both counts.</summary>
/// <param name="Table">Its name, or else its folder.</param>
internal sealed record CompactionResult(string Table)
{
    public long FilesRemoved { get; set; }

    public long FilesAdded { get; set; }

    public long BytesRemoved { get; set; }

    public long BytesAdded { get; set; }

    public long Rows { get; set; }

    /// <summary>Replaced files that were deleted because their retention time is over.</summary>
    public long FilesExpired { get; set; }

    /// <summary>False if time ran out, or other writers kept coming first.</summary>
    public bool IsComplete { get; set; } = true;

    public List<string> Warnings { get; } = [];

    /// <summary>About files that stay as they are.</summary>
    public List<string> Failures { get; } = [];

    public JsonObject ToJson() =>
        new()
        {
            ["table"] = Table,
            ["filesRemoved"] = FilesRemoved,
            ["filesAdded"] = FilesAdded,
            ["bytesRemoved"] = BytesRemoved,
            ["bytesAdded"] = BytesAdded,
            ["rows"] = Rows,
            ["filesExpired"] = FilesExpired,
            ["complete"] = IsComplete,
        };
}
