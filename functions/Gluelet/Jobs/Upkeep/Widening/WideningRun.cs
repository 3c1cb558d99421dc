using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Schemas;
using Gluelet.Tables;
using Gluelet.Tables.Commits;
using Gluelet.Tables.State;
using Gluelet.Tables.Upkeep;
using Gluelet.Transforms;

namespace Gluelet.Jobs.Upkeep.Widening;

/// <summary>Gives a field a wider type. The table is rewritten out of sight while others write, and one commit then swaps all its files and its schema.</summary>
internal sealed class WideningRun(Target target, TableState state, IFileMerger merger, FieldPath path, DataType type)
{
    /// <inheritdoc cref="Compaction.JobName"/>
    public const string JobName = "gluelet/widen";

    private const int MaxAttempts = 10,
        MaxPasses = 5;

    /// <summary>So much may be left for the turn, in which appends wait.</summary>
    private const long FilesInTurn = 32,
        BytesInTurn = 16 << 20;

    /// <summary>Appends wait this long before they abort the turn. It grows with each attempt, so that a large table gets through.</summary>
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(10);

    private readonly SchemaKeeper _keeper = new(state, target.Layout);

    public string RescueColumn { get; init; } = new RecordOptions().RescuedColumn;

    public long TargetBytes { get; init; } = FileBins.DefaultTargetBytes;

    public async Task<WideningResult> RunAsync()
    {
        Pieces pieces = new(state, new(state, target), merger, RescueColumn);
        for (int attempts = 1; attempts <= MaxAttempts; attempts++)
        {
            await new Repair(state).RunAsync();
            await new Settler(state).AwaitRewriteAsync();
            SchemaSnapshot current = await _keeper.ReadAsync();
            TypeChange change = ChangeOf(current);
            Progress progress = await pieces.SurveyAsync(change);
            WideningResult? result = change.From == change.To ? new(change) : null;
            if (result is null)
            {
                await ListPartitionsAsync(current.Table);
                for (int pass = 0; pass < MaxPasses && (pass == 0 || !FitsTurn(progress)); pass++)
                {
                    await pieces.MakeAsync(change, progress.Left, TargetBytes);
                    progress = await pieces.SurveyAsync(change);
                }

                result = await TryCommitAsync(pieces, s_patience * attempts);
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

    private static bool FitsTurn(Progress progress) =>
        progress.Left.Count <= FilesInTurn && progress.Left.Sum(file => file.Object.Size) <= BytesInTurn;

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

    private async Task<WideningResult?> TryCommitAsync(Pieces pieces, TimeSpan patience)
    {
        await using Attempt attempt = new(state, JobName);
        if (await attempt.TryTakeNextTurnAsync(patience) is not long turn)
            return null;

        // Each append is now in the table, or will meet the new type and convert again.
        await new Repair(state).SettleAllAsync(marker => marker.Run != attempt.Run);
        SchemaSnapshot current = await _keeper.ReadAsync();
        TypeChange change = ChangeOf(current);
        if (change.From == change.To)
            return null;
        Progress progress = await pieces.SurveyAsync(change);
        if (progress.Left.Count > 0)
        {
            await pieces.MakeAsync(change, progress.Left, TargetBytes);
            progress = await pieces.SurveyAsync(change);
        }

        if (progress.Left.Count > 0)
            return null;
        WideningResult result = Sum(change, progress.Done, pieces.Own);
        StructType schema = change.Apply(current.Schema!);
        if (result.Rescued > 0 && schema.Find(RescueColumn) is null)
            schema = new([.. schema.Fields, new(RescueColumn, DataType.String)]);
        _keeper.RequireStorable(current, schema, replaces: true);

        // A folder that is no partition of the catalog's does not become one.
        Dictionary<string, string[]> partitions = await ListPartitionsAsync(current.Table);
        StagedFile[] files =
        [
            .. progress
                .Done.SelectMany(piece => piece.Files)
                .Select(file =>
                    file with
                    {
                        PartitionValues = partitions.GetValueOrDefault(state.Folder + file.Folder, []),
                    }
                ),
        ];

        // Every file of the table goes, so no piece that is stored now can ever be committed again.
        IEnumerable<string> removed = progress
            .Done.SelectMany(piece => piece.Inputs)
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

    private static WideningResult Sum(TypeChange change, List<Piece> done, HashSet<string> own) =>
        new(change)
        {
            FilesRemoved = done.Sum(piece => piece.Inputs.Count),
            FilesResumed = done.Where(piece => !own.Contains(piece.Path)).Sum(piece => piece.Inputs.Count),
            FilesAdded = done.Sum(piece => piece.Files.Count),
            Rows = done.SelectMany(piece => piece.Files).Sum(file => file.Rows),
            Recovered = done.Sum(piece => piece.Recovered),
            Rescued = done.Sum(piece => piece.Rescued),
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
