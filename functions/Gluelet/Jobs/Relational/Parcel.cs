using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Types;

namespace Gluelet.Jobs.Relational;

/// <summary>The rows that one run of a parent has for one child.</summary>
/// <param name="Files">Their names in the run's outbox. With none, an overwrite empties the child.</param>
internal sealed record ChildRows(string Name, StructType Columns, IReadOnlyList<string> Files);

/// <summary>What one run of a parent has for its children. It counts only if that run commits.</summary>
/// <param name="Rewrite">The number of the parent's last rewrite as of the commit, which may itself be one.</param>
internal sealed record Parcel(string Run, long Rewrite, bool Replaces, IReadOnlyList<ChildRows> Children)
{
    /// <summary>Appends between the same two rewrites may be delivered in any order.</summary>
    public long Rank => (2 * Rewrite) + (Replaces ? 0 : 1);

    public static Parcel Read(string run, bool replaces, JsonObject json) =>
        new(run, Family.Number(json, "rewrite"), replaces, [.. json.ItemsAt("children").Select(ReadChild)]);

    public JsonObject ToJson() =>
        new()
        {
            ["rewrite"] = Rewrite,
            ["children"] = Children
                .Select(child => new JsonObject
                {
                    ["name"] = child.Name,
                    ["columns"] = child.Columns.Fields.Select(ToJson).ToJsonArray(),
                    ["files"] = child.Files.ToJsonArray(),
                })
                .ToJsonArray(),
        };

    private static ChildRows ReadChild(JsonNode json) =>
        new(
            Family.NameIn(json),
            new([.. json.ItemsAt("columns").Select(ReadColumn)]),
            [.. json.TextsAt("files").Select(RunRecord.Inside)]
        );

    /// <summary>The files state the types, so this says only whether the text is still to be parsed.</summary>
    private static Field ReadColumn(JsonNode json) =>
        new(
            SchemaText.Member(json, "name").ToString(),
            json.TextAt("unparsed") switch
            {
                "json" => DataType.UnparsedJson,
                "cell" => DataType.UnparsedCell,
                _ => DataType.Untyped,
            },
            json.TextAt("key")
        );

    private static JsonObject ToJson(Field column)
    {
        JsonObject json = new() { ["name"] = column.Name };
        if (column.Spelling is not null)
            json["key"] = column.Spelling;
        if (column.Type.Unparsed != UnparsedForm.None)
            json["unparsed"] = column.Type.Unparsed == UnparsedForm.Json ? "json" : "cell";
        return json;
    }
}
