using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>
/// Gives a field a wider type, or fields new names. The table is rewritten out of sight while others write, and one
/// commit then swaps all its files and its schema.
/// </summary>
internal sealed class WideningRun(
    Target target,
    ITable table,
    IFileMerger merger,
    Func<StructType, TypeChange> changeOf
)
{
    /// <inheritdoc cref="Compaction.JobName"/>
    public const string JobName = "gluelet/widen";

    private const int MaxAttempts = 10;
    private const int MaxPasses = 5;

    // So much may be left to rewrite under the lock, while appends wait.
    private const long FilesUnderLock = 32;
    private const long BytesUnderLock = 16 << 20;

    /// <summary>
    /// Appends wait this long before they abort the run. It grows with each attempt, so that a large table gets
    /// through.
    /// </summary>
    private static readonly TimeSpan s_leaseTime = TimeSpan.FromSeconds(10);

    private readonly TableState _state = table.State;

    public RescueColumn RescueColumn { get; init; } = RescueColumn.Usual;

    public long TargetBytes { get; init; } = FileBins.DefaultTargetBytes;

    public async Task<WideningResult> RunAsync()
    {
        WidenedBins bins = new(_state, table, merger, RescueColumn);
        for (int attempts = 1; attempts <= MaxAttempts; attempts++)
        {
            if (await TryWidenAsync(bins, s_leaseTime * attempts) is not WideningResult result)
                continue;
            await table.RepairCatalogAsync();
            return result;
        }

        throw new GlueletException(
            $"Other writers to {Printable.Escape(_state.Folder)} came first {MaxAttempts} times in a row. "
                + "The work so far is kept: run this again."
        );
    }

    private static bool FitsUnderLock(WideningProgress progress) =>
        progress.Left.Count <= FilesUnderLock && progress.Left.Sum(file => file.Object.Size) <= BytesUnderLock;

    private static WideningResult Sum(TypeChange change, List<WidenedBin> done, HashSet<string> own) =>
        new(change)
        {
            FilesRemoved = done.Sum(bin => bin.Inputs.Count),
            FilesResumed = done.Where(bin => !own.Contains(bin.Path)).Sum(bin => bin.Inputs.Count),
            FilesAdded = done.Sum(bin => bin.Files.Count),
            Rows = done.SelectMany(bin => bin.Files).Sum(file => file.Rows),
            Recovered = done.Sum(bin => bin.Recovered),
            Rescued = done.Sum(bin => bin.Rescued),
        };

    private async Task<WideningResult?> TryWidenAsync(WidenedBins bins, TimeSpan leaseTime)
    {
        await new Recovery(_state).RunAsync();
        await new RunResolver(_state).AwaitRewriteAsync();
        TableSnapshot current = await table.ReadAsync(toReplace: true);
        await current.RequireRetypableAsync();
        TypeChange change = ChangeOf(current);
        WideningProgress progress = await bins.ReadProgressAsync(change);
        if (change.From == change.To)
            return new(change);

        for (int pass = 0; pass < MaxPasses && (pass == 0 || !FitsUnderLock(progress)); pass++)
        {
            await bins.MakeAsync(change, progress.Left, TargetBytes);
            progress = await bins.ReadProgressAsync(change);
        }

        return await TryCommitAsync(bins, leaseTime);
    }

    private TypeChange ChangeOf(TableSnapshot current)
    {
        if (current.Entry?.Columns.FirstOrDefault(column => CatalogTable.TypeOf(column) is null) is JsonNode unknown)
            throw new InvalidJobException(
                $"the column {Printable.Excerpt(CatalogTable.NameOf(unknown))} has a type that Gluelet does not "
                    + "know, so the table cannot be rewritten"
            );

        TypeChange change = changeOf(current.Schema ?? StructType.Empty);
        if (change.IsRespelling)
            return change;
        string column = change.Steps[0]!;
        if (target.PartitionKeys.Contains(column, StringComparer.OrdinalIgnoreCase))
            throw Refusal("a partition key: its values name the folders");
        if (target.Files.HashColumns.Contains(column, StringComparer.OrdinalIgnoreCase))
            throw Refusal("a bucket column: its type decides each row's file");
        return change;

        InvalidJobException Refusal(string role) =>
            new($"{Printable.Excerpt(column)} is {role}, so it cannot be widened. Write a new table instead");
    }

    private async Task<WideningResult?> TryCommitAsync(WidenedBins bins, TimeSpan leaseTime)
    {
        await using Attempt attempt = new(_state, JobName);
        TableCommit commit = new(table, target, attempt);
        if (await commit.TryLockAsync(leaseTime) is not long number)
            return null;

        // Each append is now in the table, or will meet the new type and convert again.
        await new Recovery(_state).ResolveAllAsync(marker => marker.Run != attempt.Run);
        TableSnapshot current = await table.ReadAsync();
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
        if (result.Rescued > 0 && schema.Find(RescueColumn.Name) is null)
            schema = new([.. schema.Fields, new(RescueColumn.Name, DataType.String)]);
        current.RequireStorable(schema, replaces: true);

        // Every file of the table goes, so no bin that is stored now can ever be committed again.
        AddedFile[] added = attempt.Name([.. progress.Done.SelectMany(bin => bin.Files)]);
        string[] removed =
        [
            .. progress.Done.SelectMany(bin => bin.Inputs).Select(input => input.Path),
            .. progress.Stored,
        ];
        IRecordedChange? planned = await current.TryPlanAsync(new TableChange.Retype(added, number, removed, schema));
        return await commit.CommitAsync(JobProgress.None, planned, schema) is CommitResult.Committed ? result : null;
    }
}
