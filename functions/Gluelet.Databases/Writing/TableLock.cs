using Gluelet.Databases.Access;

namespace Gluelet.Databases.Writing;

/// <summary>
/// Gives a session a table to itself, and one transaction. Whoever takes it first mends what others have left. If the
/// session ends without a commit, the rows and the state stay as they were.
/// </summary>
internal sealed class TableLock
{
    private readonly Session _session;
    private readonly TableDefinition _definition;
    private bool _isInTransaction;

    public TableLock(Session session, TableDefinition definition)
    {
        (_session, _definition) = (session, definition);
        session.Dialect.Lock(session, definition.Table);
        session.Finally(_ => "ROLLBACK");
        _isInTransaction = session.Dialect.HasTransactionalDefinitions;
        if (definition.AwaitsSwap)
            definition.Swap();

        // As with a folder, deleting the table starts its jobs afresh.
        if (definition.WasDropped)
            definition.Store.Clear(session);
    }

    /// <summary>Call it after the last change of a definition, and before the first of rows or state.</summary>
    public void BeginWriting()
    {
        if (!_isInTransaction)
            _session.Execute("BEGIN");
        _isInTransaction = true;
    }

    public void Commit()
    {
        BeginWriting();
        _session.Execute("COMMIT");
        if (_definition.AwaitsSwap)
            _definition.Swap();
    }
}
