namespace Gluelet.Databases.Access;

/// <summary>A database that a run may connect to. The drivers keep connections for the next time.</summary>
/// <param name="label">Names it in messages.</param>
internal sealed class Database(Dialect dialect, Login login, string label)
{
    public Dialect Dialect => dialect;

    public Login Login => login;

    public string Label => label;

    /// <summary>For each statement. 0 for no limit.</summary>
    public int TimeoutSeconds { get; init; }

    public string? InitStatement { get; init; }

    /// <summary>Blocks, as everything does that a session offers.</summary>
    public Session Open(CancellationToken cancel)
    {
        for (int tries = 1; ; tries++)
        {
            Session session = new(this, cancel);
            try
            {
                session.Connect();
                if (InitStatement is not null)
                    session.Execute(InitStatement);
                return session;
            }
            catch (Exception failure)
            {
                session.Dispose();

                // A connection that was kept while a function slept may be dead, which its first statement shows.
                if (tries > 1 || failure is not GlueletException || !session.HasConnected)
                    throw;
            }
        }
    }
}
