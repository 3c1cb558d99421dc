using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables.Delta;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>A table's columns and partition keys at one moment. The schema is null while it has none.</summary>
internal sealed record SchemaSnapshot(StructType? Schema, CatalogTable? Table = null, StateFile? File = null)
{
    /// <summary>Null unless it is a Delta table.</summary>
    public DeltaHead? Log { get; init; }

    /// <summary>The last run that replaced the schema.</summary>
    public string? ReplacedBy => Table?.Parameter(CatalogTable.RewriteParameter) ?? File?.Content.TextAt("rewrite");
}

/// <summary>Keeps a table's schema: in the catalog, or for a target that registers no table, under <c>_gluelet/</c>.</summary>
internal sealed class SchemaKeeper(TableState state, TableLayout layout)
{
    private const int MaxTries = 100;

    /// <param name="toReplace">A folder whose data and schema are all replaced may take other partition keys.</param>
    public async Task<SchemaSnapshot> ReadAsync(bool toReplace = false)
    {
        if (layout.IsDelta)
            return await DeltaSchema.ReadAsync(state, layout, toReplace);
        if (
            layout.Name is not null
            && await CatalogTable.GetAsync(state.Catalog(), layout.Name, state.Cancel) is CatalogTable table
        )
        {
            table.RequireFits(layout);
            return Of(table);
        }

        if (layout.Registered is not null || await state.ReadAsync(state.SchemaPath) is not StateFile file)
            return new(Schema: null);
        if (file.Content.ContainsKey(DeltaSchema.VersionMember))
            throw IsDeltaTable();
        string[] keys = file.Content.TextsAt("partitionKeys");
        if (!toReplace && !layout.HasKeys(keys))
        {
            throw new InvalidJobException(
                Printable.Escape(
                    $"{layout.Folder} has the partition keys [{string.Join(", ", keys)}], but the job has [{string.Join(", ", layout.PartitionKeys)}]. "
                        + "Change the job to match, or overwrite the folder."
                )
            );
        }

        return new(
            file.As(json =>
                SparkSchemaJson.Read(SchemaText.Member(json, "schema")) as StructType
                ?? throw new FormatException("expected a struct")
            ),
            File: file
        );
    }

    /// <summary>Adds the new fields of rows that were converted for <paramref name="basis"/>. Null if they must be converted again.</summary>
    public async Task<SchemaSnapshot?> TryGrowAsync(StructType? basis, StructType rows, bool addsFreely)
    {
        for (int tries = 0; tries < MaxTries; tries++)
        {
            SchemaSnapshot current = await ReadAsync();
            if (Grown(current.Schema, basis, rows, addsFreely) is not StructType grown)
                return null;
            if (IsFixed(current) || grown.Equals(current.Schema))
                return current;
            await RequireNoLogAsync(current);
            if (await TrySaveAsync(current, grown, replacedBy: null) is SchemaSnapshot saved)
                return saved;
        }

        throw Busy();
    }

    /// <summary>The schema with the rows' new fields, or null if the table has changed in a way that their conversion had to know.</summary>
    /// <param name="addsFreely">False when the fields that the table has decide what is rescued or refused.</param>
    public StructType? Grown(StructType? current, StructType? basis, StructType rows, bool addsFreely)
    {
        if (current is null)
            return basis is null ? rows : null;
        if (current.Equals(basis))
            return SchemaGrowth.Append(current, rows) ?? throw Disagreement(current, rows);
        return addsFreely && (basis is null || SchemaGrowth.Contains(current, basis))
            ? SchemaGrowth.Append(current, rows)
            : null;
    }

    /// <summary>Before a first commit: files beside another engine's log would never be read, and an overwrite would break its table.</summary>
    public async Task RequireNoLogAsync(SchemaSnapshot current)
    {
        if (
            current is { Schema: null, Log: null }
            && await state.List(state.Folder + DeltaLog.FolderName).AnyAsync(state.Cancel)
        )
            throw IsDeltaTable();
    }

    /// <summary>Throws now whatever saving this schema would throw after a commit.</summary>
    public void RequireStorable(SchemaSnapshot current, StructType schema, bool replaces)
    {
        if (layout is { IsDelta: true, Registered: TableName name })
            DeltaCatalog.InputFor(current.Table, name, layout.Folder, schema, layout.IsManaged);
        else if (layout.Registered is not null && !IsFixed(current))
            TableInputs.WithSchema(current.Table, layout, schema, replaces);
    }

    /// <summary>Gives the table the schema of a committed rewrite, unless its turn is over.</summary>
    public async Task ApplyAsync(string run, StructType schema, bool replaces)
    {
        for (int tries = 0; tries < MaxTries; tries++)
        {
            // The turn is checked after the read, so a write that comes too late fails on the version.
            SchemaSnapshot current = await ReadAsync(toReplace: true);
            if (
                current.ReplacedBy == run
                || (current is { Table: not null, Log: null } && !layout.UpdatesCatalog)
                || !await state.HoldsLockAsync(run)
            )
                return;

            // An append that this rewrite aborted may yet have added a column of another type. It holds no rows, so it gives way.
            StructType? grown = replaces ? null : SchemaGrowth.Append(current.Schema ?? StructType.Empty, schema);
            if (grown is not null && (IsFixed(current) || grown.Equals(current.Schema)))
                return;
            if (await TrySaveAsync(current, grown ?? schema, grown is null ? run : null) is not null)
                return;
        }

        throw Busy();
    }

    /// <summary>A run that dies between growing a struct and committing leaves the partitions behind the table.</summary>
    public async Task RefreshStalePartitionsAsync()
    {
        if (layout.Registered is TableName name && (await ReadAsync()).Table is { HasStalePartitions: true })
            await new PartitionRegistry(state.Catalog(), name, state.Cancel).RefreshAsync();
    }

    private static SchemaSnapshot Of(CatalogTable table) =>
        new(table.Schema.Fields.Count > 0 ? table.Schema : null, table);

    private bool IsFixed(SchemaSnapshot current) =>
        current is { Table: not null, Log: null } && (layout.KeepsColumns || !layout.UpdatesCatalog);

    private async Task<SchemaSnapshot?> TrySaveAsync(SchemaSnapshot current, StructType schema, string? replacedBy)
    {
        if (layout.Registered is not TableName name || layout.IsDelta)
        {
            // A store's version is a digest of the content. The revision keeps an old one from coming back.
            JsonObject content = new()
            {
                ["revision"] = (current.File?.Content.NumberAt("revision") ?? 0) + 1,
                ["rewrite"] = replacedBy ?? current.ReplacedBy,
                ["partitionKeys"] = layout.PartitionKeys.ToJsonArray(),
                ["schema"] = SparkSchemaJson.Write(schema),
            };
            if (current.Log is not null)
            {
                RequireStorable(current, schema, replaces: true);
                content[DeltaSchema.VersionMember] = current.Log.Version;
            }

            return await state.TryWriteAsync(state.SchemaPath, content, current.File?.Version)
                ? new(schema, current.Log is null ? null : current.Table) { Log = current.Log }
                : null;
        }

        JsonObject input = TableInputs.WithSchema(current.Table, layout, schema, replaces: replacedBy is not null);
        if (replacedBy is not null)
            input["Parameters"]![CatalogTable.RewriteParameter] = replacedBy;
        CatalogTable saved = new(name, input.DeepClone().AsObject());
        bool isSaved = current.Table is null
            ? await state.Catalog().TryCreateTableAsync(name, input, state.Cancel)
            : await state.Catalog().TryUpdateTableAsync(name, input, current.Table.VersionId, state.Cancel);
        return isSaved ? Of(saved) : null;
    }

    private InvalidJobException Disagreement(StructType table, StructType rows)
    {
        Field? ours = rows.Fields.FirstOrDefault(field => SchemaGrowth.Append(table, new([field])) is null);
        string detail = ours is null
            ? "their keys are spelt differently"
            : $"column {Printable.Excerpt(ours.Name)} is {Printable.Excerpt($"{table.Find(ours.Name)?.Type}")} there, "
                + $"and the job writes {Printable.Excerpt($"{ours.Type}")}";
        return new(
            $"The job's rows do not fit {Describe()}: {detail}. Change the job's schema, or overwrite the table."
        );
    }

    private InvalidJobException IsDeltaTable() =>
        new(
            $"{Printable.Escape(layout.Folder)} is a Delta table, but the job writes {layout.Storage.Classification}. Change the job's format to delta, or its path."
        );

    private GlueletException Busy() =>
        new(
            $"The schema of {Describe()} changed {MaxTries} times while this run tried to save its own. Run the job again."
        );

    private string Describe() => Printable.Escape(layout.Name?.ToString() ?? layout.Folder);
}
