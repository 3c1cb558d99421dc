using System.Text.Json.Nodes;
using Gluelet.Commits;
using static Gluelet.Types.SchemaText;

namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>Finished work that waits for the commit: these files hold the rows of those, with the new type.</summary>
/// <param name="Path">Of the document that says so.</param>
/// <param name="Change">Names the field, its new type and the rescue column.</param>
internal sealed record WidenedBin(
    string Path,
    string Change,
    IReadOnlyList<BinInput> Inputs,
    IReadOnlyList<StagedFile> Files,
    long Recovered,
    long Rescued
)
{
    /// <param name="table">The table's folder. Stored paths are below it.</param>
    public static WidenedBin Read(string path, string table, JsonObject json) =>
        new(
            path,
            Text(json, "change"),
            [
                .. json.ItemsAt("inputs")
                    .Select(input => new BinInput(table + Text(input, "path"), Text(input, "version"))),
            ],
            [
                .. json.ItemsAt("files")
                    .Select(file => new StagedFile(
                        table + Text(file, "path"),
                        Text(file, "folder"),
                        file.TextsAt("partition"),
                        Text(file, "suffix"),
                        file.NumberAt("rows") ?? 0,
                        file.NumberAt("bytes") ?? 0
                    )),
            ],
            json.NumberAt("recovered") ?? 0,
            json.NumberAt("rescued") ?? 0
        );

    public JsonObject ToJson(string table) =>
        new()
        {
            ["change"] = Change,
            ["inputs"] = Inputs
                .Select(input => new JsonObject { ["path"] = input.Path[table.Length..], ["version"] = input.Version })
                .ToJsonArray(),
            ["files"] = Files
                .Select(file => new JsonObject
                {
                    ["path"] = file.Path[table.Length..],
                    ["folder"] = file.Folder,
                    ["partition"] = file.PartitionValues.ToJsonArray(),
                    ["suffix"] = file.Suffix,
                    ["rows"] = file.Rows,
                    ["bytes"] = file.Bytes,
                })
                .ToJsonArray(),
            ["recovered"] = Recovered,
            ["rescued"] = Rescued,
        };
}

internal sealed record BinInput(string Path, string Version);
