using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>
/// <c>_gluelet/schema.json</c>: the schema that a table's writers have agreed on, where no catalog holds it.
/// </summary>
internal sealed class SchemaFile(TableState state, StateFile? file)
{
    /// <summary>Null if there is no such file.</summary>
    public JsonObject? Content => file?.Content;

    public string? ReplacedBy => Content.TextAt("rewrite");

    public string[] PartitionKeys => Content.TextsAt("partitionKeys");

    public static async Task<SchemaFile> ReadAsync(TableState state) =>
        new(state, await state.ReadAsync(state.SchemaPath));

    public StructType? ReadSchema() =>
        file?.As(json =>
            SparkSchemaJson.Read(SchemaText.Member(json, "schema")) as StructType
            ?? throw new FormatException("expected a struct")
        );

    /// <summary>The file's next content, to which a format may add members.</summary>
    public JsonObject Next(StructType schema, IReadOnlyList<string> partitionKeys, string? replacedBy) =>
        new()
        {
            // A store's version is a digest of the content. The revision keeps an old one from coming back.
            ["revision"] = (Content.NumberAt("revision") ?? 0) + 1,
            ["rewrite"] = replacedBy ?? ReplacedBy,
            ["partitionKeys"] = partitionKeys.ToJsonArray(),
            ["schema"] = SparkSchemaJson.Write(schema),
        };

    /// <summary>The file as it is now, or null if another run wrote it first.</summary>
    public async Task<SchemaFile?> TryWriteAsync(JsonObject content) =>
        await StateFile.TryWriteAsync(state.Store, state.SchemaPath, content, file?.Version, state.Cancel)
            is string version
            ? new(state, new(state.SchemaPath, content, version))
            : null;
}
