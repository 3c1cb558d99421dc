using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Tables.Delta;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables;

internal enum RewriteOutcome
{
    Committed,
    TableExists,
    StartAgain,
}

/// <summary>Saves converted files in any mode but append, with the table to itself. Nothing that readers see changes before the commit.</summary>
internal sealed class RewriteCommit(TableState state, Target target, Attempt attempt)
{
    /// <summary>Time to list a large table. Appends wait this long for a rewrite that has died.</summary>
    private static readonly TimeSpan s_leaseTime = TimeSpan.FromSeconds(30);

    /// <summary>The table's schema after a commit that had rows.</summary>
    public StructType? Schema { get; private set; }

    /// <summary>Whether the rows choose their own schema. A catalog table with no data keeps its own: somebody may have declared it.</summary>
    public static bool ReplacesSchema(Target target) =>
        target.Table is null
            ? ReplacesAll(target) || target.Mode != SaveMode.Overwrite
            : ReplacesAll(target)
                && target
                    is { UpdatesCatalog: true, KeepsCatalogColumns: false, Evolution: SchemaEvolution.AddNewColumns };

    /// <summary>What errorifexists and ignore go by.</summary>
    public static async Task<bool> HoldsDataAsync(TableState state, Target target) =>
        (target.IsDelta && (await new DeltaLog(state).ReadHeadAsync()).Exists)
        || await state.ListData(state.Folder).AnyAsync(state.Cancel);

    /// <param name="seen">The turn that was over before the sources were listed. After a later one, they may be out of date.</param>
    public async Task<RewriteOutcome> TryCommitAsync(
        RewriteLock seen,
        IReadOnlyList<StoredObject> bookmarked,
        StructType? basis,
        Conversion conversion
    )
    {
        TableLayout layout = target.Layout;
        RunRecord proposal = attempt.Propose(bookmarked, conversion.Files, layout.Registered);
        await attempt.MarkAsync(s_leaseTime, sources: []);
        if (!await attempt.TryTakeLockAsync(seen))
            return RewriteOutcome.StartAgain;
        await new Recovery(state).ResolveAllAsync(marker => marker.Run != attempt.Run);
        if (target.Mode != SaveMode.Overwrite && await HoldsDataAsync(state, target))
            return RewriteOutcome.TableExists;

        bool replaces = ReplacesSchema(target);
        SchemaKeeper keeper = new(state, layout);
        SchemaSnapshot current = await keeper.ReadAsync(replaces);
        await keeper.RequireNoLogAsync(current);
        if (conversion.Files.Count > 0)
        {
            StructType rows = conversion.Read.Schema;
            Schema = replaces ? rows : keeper.Grown(current.Schema, basis, rows, addsFreely: false);
            if (Schema is null)
                return RewriteOutcome.StartAgain;
            keeper.RequireStorable(current, Schema, replaces);
        }

        if (current.Log is DeltaHead head && (head.Exists || Schema is not null))
        {
            if (head.Exists && target.Mode != SaveMode.Overwrite)
                return RewriteOutcome.TableExists;
            string[] removed = await DeltaOverwrite.ListRemovedAsync(
                state,
                head,
                ReplacesAll(target) ? null : conversion.Files
            );
            proposal = proposal with { Delta = DeltaChange.After(head, Schema, layout) with { Removed = removed } };
        }

        Rewrite rewrite = new(
            seen.Number + 1,
            target.IsDelta ? [] : await ListReplacedAsync(conversion.Files),
            layout,
            Schema
        )
        {
            ReplacesSchema = replaces,
            ReplacesPartitions = ReplacesAll(target) && !target.IsDelta,
        };
        proposal = proposal with
        {
            Time = state.Now,
            ColumnsRevision = current.Table?.ColumnsRevision ?? 0,
            Rewrite = rewrite,
        };
        return await attempt.TryCommitAsync(proposal, table: null)
            ? RewriteOutcome.Committed
            : RewriteOutcome.StartAgain;
    }

    private static bool ReplacesAll(Target target) =>
        target.Mode == SaveMode.Overwrite && (!target.OverwritesDynamically || target.PartitionKeys.Count == 0);

    private async Task<string[]> ListReplacedAsync(IReadOnlyList<StagedFile> files)
    {
        string[] folders =
            ReplacesAll(target) ? [""]
            : target.Mode == SaveMode.Overwrite ? [.. files.Select(file => file.Folder).Distinct()]
            : [];
        List<StoredObject>[] found = await Concurrently.MapAsync(folders, folder =>
            state.ListData(state.Folder + folder).ToListAsync(state.Cancel).AsTask()
        );
        return [.. found.SelectMany(inFolder => inFolder).Select(file => file.Path[state.Folder.Length..])];
    }
}
