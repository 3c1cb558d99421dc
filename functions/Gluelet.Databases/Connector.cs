using Gluelet.Databases.Access;
using Gluelet.Databases.Reading;
using Gluelet.Databases.Writing;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Tables;

namespace Gluelet.Databases;

/// <summary>Costs nothing until a job names a database.</summary>
internal sealed class Connector : IDatabases
{
    /// <summary>The registry of databases.</summary>
    public static IReadOnlyList<Dialect> Dialects { get; } =
    [new PostgreSql.PostgreSqlDialect(), new MySql.MySqlDialect(), new Sqlite.SqliteDialect()];

    public ISource ParseSource(string type, OptionSet connection, string baseFolder)
    {
        connection.Accept(AccessOptions.Declared, SourceOptions.Declared);
        return new DatabaseSource(
            AccessOptions.From(connection, type, Dialects, baseFolder),
            SourceOptions.From(connection)
        );
    }

    public Target ParseTarget(string type, OptionSet connection, string baseFolder, ISecrets? secrets)
    {
        connection.Accept(AccessOptions.Declared, TargetOptions.Declared);
        AccessOptions access = AccessOptions.From(connection, type, Dialects, baseFolder);
        TargetOptions options = TargetOptions.From(connection);
        return new($"{access.Label}/{options.Table}/", [], StagedRows.Format)
        {
            TableFormat = new DatabaseTableFormat(access, options, secrets),
            Truncates = options.Truncates,
        };
    }
}
