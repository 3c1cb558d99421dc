using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>What a run's record holds so that anybody can add its entry to the log.</summary>
internal sealed record DeltaChange : RecordedChange
{
    public const string Member = "delta";

    public DeltaChange(IReadOnlyList<AddedFile> added, DeltaHead head, IReadOnlyList<string> partitionKeys)
        : base(added)
    {
        BaseVersion = head.Version;
        BaseHead = head;
        PartitionKeys = partitionKeys;
        Statistics = [.. added.Select(DeltaStatistics.Of)];
    }

    public DeltaChange(JsonObject record, string folder)
        : base(record, folder)
    {
        JsonNode json = SchemaText.Member(record, Member);
        BaseVersion = json.NumberAt("baseVersion") ?? throw new FormatException("expected a number in \"baseVersion\"");
        Schema = json.At("schema") is JsonNode schema ? SparkSchemaJson.Read(schema) as StructType : null;
        PartitionKeys = json.TextsAt("partitionKeys");
        Removed = json.TextsAt("removed");
        ChangesData = json.At("dataChange")?.ToString() != "false";
        IsManaged = json.At("managed")?.ToString() == "true";
        Statistics = [.. record.ItemsAt("added").Select(file => file.TextAt("stats"))];
    }

    /// <summary>The latest version before the record. The entry is after it, or nowhere yet.</summary>
    public long BaseVersion { get; }

    /// <summary>
    /// The head at <see cref="BaseVersion"/>. It is not stored: it spares the committing run some requests.
    /// </summary>
    public DeltaHead? BaseHead { get; }

    public IReadOnlyList<string> PartitionKeys { get; }

    /// <summary>Of each added file, as the log spells them.</summary>
    public IReadOnlyList<string?> Statistics { get; }

    /// <summary>What the table must hold afterwards, or null to leave its schema.</summary>
    public StructType? Schema { get; init; }

    /// <summary>As the log spells them.</summary>
    public IReadOnlyList<string> Removed { get; init; } = [];

    /// <summary>False where rows only move to other files.</summary>
    public bool ChangesData { get; init; } = true;

    /// <summary>Whether a catalog table that is created for it owns the folder.</summary>
    public bool IsManaged { get; init; }

    public override void WriteTo(JsonObject record)
    {
        base.WriteTo(record);
        foreach (
            (JsonNode file, string? statistics) in record
                .ItemsAt("added")
                .Zip(Statistics)
                .Where(pair => pair.Second is not null)
        )
            file["stats"] = statistics;
        record[Member] = new JsonObject
        {
            ["baseVersion"] = BaseVersion,
            ["schema"] = Schema is null ? null : SparkSchemaJson.Write(Schema),
            ["partitionKeys"] = PartitionKeys.ToJsonArray(),
            ["removed"] = Removed.ToJsonArray(),
            ["dataChange"] = ChangesData,
            ["managed"] = IsManaged,
        };
    }

    public override Task<ApplyResult> ApplyAsync(TableState state, CommitRecord record) =>
        new DeltaLogWriter(state, record, this).ApplyAsync();

    /// <summary>
    /// A first commit always saves its schema, since a log with none beside it counts as another engine's.
    /// </summary>
    public override async Task ApplyUnderLockAsync(TableState state, CommitRecord record)
    {
        if (Rewrite is { Schema: StructType schema })
            await new SchemaAgreement(new DeltaTable(state, Rewrite.Layout)).ApplyAsync(
                record.Run,
                schema,
                Rewrite.ReplacesSchema || BaseVersion < 0
            );
        if (Rewrite is { Removed: [_, ..] notes })
            await state.DeleteAsync([.. notes.Select(path => state.Folder + path)]);
    }
}
