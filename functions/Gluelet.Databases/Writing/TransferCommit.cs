using Gluelet.Commits;
using Gluelet.Databases.Access;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Databases.Writing;

/// <summary>Commits rows together with their claims, record and cursor. It blocks.</summary>
internal sealed class TransferCommit(Session session, TableDefinition definition, Transfer transfer)
{
    private readonly TableState _state = definition.State;
    private readonly Target _target = transfer.Target;
    private readonly string[] _sources = [.. transfer.Progress.Sources.Select(source => source.Id)];
    private readonly StructType _rows = transfer.Conversion.Read.Schema;
    private readonly bool _hasRows = transfer.Conversion.Files.Count > 0;

    private bool Appends => transfer.SeenFree is null;

    private Dialect Dialect => session.Dialect;

    public CommitResult Run()
    {
        TableLock locked = new(session, definition);
        StructType? current = definition.ReadSchema();
        bool isNew = _hasRows && (current is null || _target.ReplacesSchema);
        if (FindConflictAsync(current).GetAwaiter().GetResult() is Conflict conflict)
            return new CommitResult.Conflicted(Appends ? conflict : Conflict.PlanOutdated);
        if (current is not null && !Appends)
            RequireNoReferences();

        SqlTable table = isNew ? definition.Replace(_rows) : definition.Table;
        Dialect.RequireTransactions(session, table);
        IReadOnlyList<Field> added =
            isNew ? _rows.Fields
            : _hasRows ? definition.Grow(_rows)
            : [];

        locked.BeginWriting();
        if (current is not null && !Appends && !isNew)
            Dialect.DeleteRows(session, table);
        RecordAsync().GetAwaiter().GetResult();
        if (_hasRows)
        {
            definition.Note(table, added, isNew);
            session.IsLoading = true;
            new RowLoad(session, table, definition.ColumnsOf(table), _rows).Run(new(transfer.Conversion.Files, _state));
        }

        locked.Commit();
        return new CommitResult.Committed(_hasRows ? _rows : null);
    }

    private async Task<Conflict?> FindConflictAsync(StructType? current)
    {
        if (Appends)
        {
            if (
                transfer.Progress.Cursor is Cursor planned
                && (await new CursorFile(_state, transfer.Job).ReadAsync())?.Epoch != planned.Epoch
            )
                return Conflict.PlanOutdated;
            if (
                definition
                    .Store.Existing(_sources.Select(source => _state.ClaimFolder(transfer.Job) + source), _state.Cancel)
                    .Count > 0
            )
                return Conflict.SourceTaken;
        }
        else if (await _state.ReadLockAsync() != transfer.SeenFree || (_target.MayOnlyCreate && current is not null))
        {
            return Conflict.PlanOutdated;
        }

        bool fits =
            !_hasRows
            || _target.ReplacesSchema
            || SchemaAgreement.Grown(_target, current, transfer.Basis, _rows) is not null;
        return fits ? null : Conflict.SchemaChanged;
    }

    /// <summary>A foreign key could carry the deletes on to other tables.</summary>
    private void RequireNoReferences()
    {
        if (Dialect.IsReferenced(session, definition.Table))
            throw new InvalidJobException(
                $"{Printable.Escape(_target.Place)} is not overwritten, "
                    + "because a foreign key of another table points at it"
            );
    }

    private async Task RecordAsync()
    {
        await _state.TryClaimAllAsync(transfer.Job, _sources, transfer.Run);
        await _state.DecideAsync(
            new CommitRecord(transfer.Run, _state.Now, transfer.Job, transfer.Progress, new RecordedChange([]))
        );
        CursorFile cursors = new(_state, transfer.Job);
        if (transfer.SeenFree is not RewriteLock free)
        {
            if (transfer.Progress.Cursor is Cursor next)
                await cursors.AdvanceAsync(next);
            return;
        }

        // Taking the rewrite lock counts it on, which outdates any rewrite that listed its sources earlier.
        await _state.TryTakeLockAsync(free, transfer.Run);
        if (transfer.Progress.Cursor is Cursor anew)
            await cursors.ReplaceAsync(transfer.Run, anew);
        await _state.ReleaseLockAsync(transfer.Run);
    }
}
