using Gluelet.Commits;
using Gluelet.Databases.Access;
using Gluelet.Execution;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Databases.Writing;

/// <param name="state">Its store is a <see cref="StateStore"/>.</param>
internal sealed class DatabaseTable(TableState state, TargetOptions options) : ITransactionalTable
{
    public TableState State => state;

    private StateStore Store => (StateStore)state.Store;

    private Database Database => Store.Database;

    /// <summary>Makes the state ready for a run. It blocks.</summary>
    public void Prepare(bool writes)
    {
        Store.IsRead = writes || Database.Dialect.Exists(Database.Login);
        if (!Store.IsRead)
            return;
        using Session session = Database.Open(state.Cancel);
        bool hasState = Store.Exists(session);
        if (writes && !hasState)
            Store.Create(session);
        TableDefinition definition = new(session, state, options);
        if (!writes)
            Store.IsRead = hasState && !definition.WasDropped;
        else if (definition.AwaitsSwap || definition.WasDropped)
            new TableLock(session, definition).Commit();
    }

    /// <summary>Rows and their record are committed together, so the rows are looked for first.</summary>
    public async Task<string?> SearchForLossAsync()
    {
        bool hasOurRows = await AskAsync(definition => definition.IsOursAndHasRows, otherwise: false);
        return hasOurRows && !await state.List(state.RecordFolder).AnyAsync(state.Cancel)
            ? "Gluelet created and filled the table, but _gluelet_state has nothing about it"
            : null;
    }

    public async Task<TableSnapshot> ReadAsync(bool toReplace = false) =>
        new Snapshot(await AskAsync(definition => definition.ReadSchema(), otherwise: null));

    public Task<TableSnapshot> RestoreAsync(string job, Action<string> warn) => ReadAsync();

    public Task<StructType?> FindDroppedSchemaAsync() => Task.FromResult<StructType?>(null);

    /// <summary>As in Spark, an empty table counts too.</summary>
    public Task<bool> HoldsDataAsync() => AskAsync(definition => definition.Exists, otherwise: false);

    public Task<LiveFiles> ListFilesAsync(string? after = null, int limit = int.MaxValue) =>
        Task.FromResult(new LiveFiles(Schema: null, [], []));

    public Task<CommitResult> CommitAsync(Transfer transfer) =>
        Concurrently.OnOwnThreadAsync(
            () =>
            {
                using Session session = Database.Open(state.Cancel);
                return new TransferCommit(session, new(session, state, options), transfer).Run();
            },
            state.Cancel
        );

    /// <param name="otherwise">The answer for a database that is not there yet.</param>
    private Task<T> AskAsync<T>(Func<TableDefinition, T> ask, T otherwise) =>
        Concurrently.OnOwnThreadAsync(
            () =>
            {
                if (!Database.Dialect.Exists(Database.Login))
                    return otherwise;
                using Session session = Database.Open(state.Cancel);
                return ask(new(session, state, options));
            },
            state.Cancel
        );

    /// <summary>Only a transaction changes the table, so this says nothing but its schema.</summary>
    private sealed class Snapshot(StructType? schema) : TableSnapshot(schema, entry: null)
    {
        public override string? ReplacedBy => null;

        public override void RequireStorable(StructType next, bool replaces) { }

        public override Task RequireReplaceableAsync() => Task.CompletedTask;

        public override Task RequireRetypableAsync() => throw new NotSupportedException();

        public override Task<TableSnapshot?> TrySaveSchemaAsync(StructType next, string? replacedBy) =>
            throw new NotSupportedException();

        public override Task<IRecordedChange?> TryPlanAsync(TableChange change) => throw new NotSupportedException();
    }
}
