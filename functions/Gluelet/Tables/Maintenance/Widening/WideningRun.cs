using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>Gives a field a wider type. The table is rewritten out of sight while others write, and one commit then swaps all its files and its schema.</summary>
internal sealed class WideningRun(Target target, TableState state, IFileMerger merger, FieldPath path, DataType type)
{
    /// <inheritdoc cref="Compaction.JobName"/>
    public const string JobName = "gluelet/widen";

    private const int MaxAttempts = 10,
        MaxPasses = 5;

    /// <summary>So much may be left for the turn, in which appends wait.</summary>
    private const long FilesUnderLock = 32,
        BytesUnderLock = 16 << 20;

    /// <summary>Appends wait this long before they abort the turn. It grows with each attempt, so that a large table gets through.</summary>
    private static readonly TimeSpan s_leaseTime = TimeSpan.FromSeconds(10);

    private readonly SchemaKeeper _keeper = new(state, target.Layout);

    public string RescueColumn { get; init; } = new RecordOptions().RescuedColumn;

    public long TargetBytes { get; init; } = FileBins.DefaultTargetBytes;

    public async Task<WideningResult> RunAsync()
    {
        WidenedBins bins = new(state, new(state, target), merger, RescueColumn);
        for (int attempts = 1; attempts <= MaxAttempts; attempts++)
        {
            await new Recovery(state).RunAsync();
            await new RunResolver(state).AwaitRewriteAsync();
            SchemaSnapshot current = await _keeper.ReadAsync();
            TypeChange change = ChangeOf(current);
            WideningProgress progress = await bins.ReadProgressAsync(change);
            WideningResult? result = change.From == change.To ? new(change) : null;
            if (result is null)
            {
                await ListPartitionsAsync(current.Table);
                for (int pass = 0; pass < MaxPasses && (pass == 0 || !FitsUnderLock(progress)); pass++)
                {
                    await bins.MakeAsync(change, progress.Left, TargetBytes);
                    progress = await bins.ReadProgressAsync(change);
                }

                result = await TryCommitAsync(bins, s_leaseTime * attempts);
            }

            if (result is null)
                continue;
            await _keeper.RefreshStalePartitionsAsync();
            return result;
        }

        throw new GlueletException(
            $"Other writers to {Printable.Escape(state.Folder)} came first {MaxAttempts} times in a row. The work so far is kept: run this again."
        );
    }

    private static bool FitsUnderLock(WideningProgress progress) =>
        progress.Left.Count <= FilesUnderLock && progress.Left.Sum(file => file.Object.Size) <= BytesUnderLock;

    private TypeChange ChangeOf(SchemaSnapshot current)
    {
        if (current.Table?.Columns.FirstOrDefault(column => CatalogTable.TypeOf(column) is null) is JsonNode unknown)
            throw new InvalidJobException(
                $"the column {Printable.Excerpt(CatalogTable.NameOf(unknown))} has a type that Gluelet does not know, so the table cannot be rewritten"
            );
        TypeChange change = TypeChange.Of(current.Schema ?? StructType.Empty, path, type);
        string column = change.Steps[0]!;
        string? role =
            target.PartitionKeys.Contains(column, StringComparer.OrdinalIgnoreCase)
                ? "a partition key: its values name the folders"
            : target.Files.HashColumns.Contains(column, StringComparer.OrdinalIgnoreCase)
                ? "a bucket column: its type decides each row's file"
            : null;
        return role is null
            ? change
            : throw new InvalidJobException(
                $"{Printable.Excerpt(column)} is {role}, so it cannot be widened. Write a new table instead"
            );
    }

    private async Task<WideningResult?> TryCommitAsync(WidenedBins bins, TimeSpan leaseTime)
    {
        await using Attempt attempt = new(state, JobName);
        if (await attempt.TryAcquireLockAsync(leaseTime) is not long turn)
            return null;

        // Each append is now in the table, or will meet the new type and convert again.
        await new Recovery(state).ResolveAllAsync(marker => marker.Run != attempt.Run);
        SchemaSnapshot current = await _keeper.ReadAsync();
        TypeChange change = ChangeOf(current);
        if (change.From == change.To)
            return null;
        WideningProgress progress = await bins.ReadProgressAsync(change);
        if (progress.Left.Count > 0)
        {
            await bins.MakeAsync(change, progress.Left, TargetBytes);
            progress = await bins.ReadProgressAsync(change);
        }

        if (progress.Left.Count > 0)
            return null;
        WideningResult result = Sum(change, progress.Done, bins.Own);
        StructType schema = change.Apply(current.Schema!);
        if (result.Rescued > 0 && schema.Find(RescueColumn) is null)
            schema = new([.. schema.Fields, new(RescueColumn, DataType.String)]);
        _keeper.RequireStorable(current, schema, replaces: true);

        // A folder that is no partition of the catalog's does not become one.
        Dictionary<string, string[]> partitions = await ListPartitionsAsync(current.Table);
        StagedFile[] files =
        [
            .. progress
                .Done.SelectMany(widened => widened.Files)
                .Select(file =>
                    file with
                    {
                        PartitionValues = partitions.GetValueOrDefault(state.Folder + file.Folder, []),
                    }
                ),
        ];

        // Every file of the table goes, so no widened that is stored now can ever be committed again.
        IEnumerable<string> removed = progress
            .Done.SelectMany(widened => widened.Inputs)
            .Select(input => input.Path)
            .Concat(progress.Stored);
        RunRecord proposal = attempt.Propose([], files, target.Layout.Registered) with
        {
            ColumnsRevision = current.Table?.ColumnsRevision ?? 0,
            Rewrite = new(turn, [.. removed.Select(file => file[state.Folder.Length..])], target.Layout, schema)
            {
                ReplacesSchema = true,
            },
        };
        return await attempt.TryCommitAsync(proposal, table: null) ? result : null;
    }

    private static WideningResult Sum(TypeChange change, List<WidenedBin> done, HashSet<string> own) =>
        new(change)
        {
            FilesRemoved = done.Sum(widened => widened.Inputs.Count),
            FilesResumed = done.Where(widened => !own.Contains(widened.Path)).Sum(widened => widened.Inputs.Count),
            FilesAdded = done.Sum(widened => widened.Files.Count),
            Rows = done.SelectMany(widened => widened.Files).Sum(file => file.Rows),
            Recovered = done.Sum(widened => widened.Recovered),
            Rescued = done.Sum(widened => widened.Rescued),
        };

    /// <summary>The values of each partition, by its folder.</summary>
    private async Task<Dictionary<string, string[]>> ListPartitionsAsync(CatalogTable? table)
    {
        Dictionary<string, string[]> partitions = [];
        if (table is null || target.PartitionKeys.Count == 0)
            return partitions;
        await foreach (JsonObject partition in state.Catalog().ListPartitionsAsync(table.Name, state.Cancel))
        {
            if (
                CatalogTable.FolderOf(partition) is not string folder
                || !folder.StartsWith(state.Folder, StringComparison.Ordinal)
            )
            {
                throw new InvalidJobException(
                    $"the partition {Printable.Excerpt(string.Join('/', partition.TextsAt("Values")))} of {table} lies outside the table's folder, "
                        + "so its files would keep the old type. Move it there, or drop it"
                );
            }

            partitions[folder] = partition.TextsAt("Values");
        }

        return partitions;
    }
}
