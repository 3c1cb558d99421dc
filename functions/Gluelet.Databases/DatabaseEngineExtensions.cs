using Gluelet.Databases;

namespace Gluelet;

/// <summary>Adds databases to an <see cref="Engine"/>.</summary>
public static class DatabaseEngineExtensions
{
    /// <summary>An engine whose jobs may also read and write PostgreSQL, MySQL, MariaDB and SQLite.</summary>
    public static Engine WithDatabases(this Engine engine) =>
        new(engine.Environment with { Databases = new Connector() });
}
