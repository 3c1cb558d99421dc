using System.Collections.Concurrent;
using System.Data.Common;
using System.Text;
using Gluelet.Databases.Access;
using Gluelet.Types;
using Npgsql;
using NpgsqlTypes;

namespace Gluelet.Databases.PostgreSql;

/// <summary>
/// Values come and go as the server's own text, since .NET's types lack digits and years that it has.
/// </summary>
internal sealed class PostgreSqlDialect : Dialect
{
    private const int MaxNameBytes = 63;

    private static readonly string[] s_systemColumns = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];

    /// <summary>Each has a pool of connections. They are kept by their settings.</summary>
    private static readonly ConcurrentDictionary<string, NpgsqlDataSource> s_sources = [];

    public override string[] Schemes => ["postgresql"];

    public override string SessionSetup =>
        "SET TimeZone = 'UTC'; SET DateStyle = 'ISO'; SET extra_float_digits = 3; SET bytea_output = 'hex'";

    public override ColumnNames Names { get; } = ColumnNames.By(NameFor);

    public override string KeyType => "text COLLATE \"C\"";

    public override DbConnection CreateConnection(Login login) =>
        s_sources
            .GetOrAdd(SettingsOf(login).ConnectionString, settings =>
                new NpgsqlSlimDataSourceBuilder(settings).EnableTransportSecurity().Build()
            )
            .CreateConnection();

    public override string FoldBareName(string name) =>
        string.Concat(name.Select(c => char.IsAscii(c) ? char.ToLowerInvariant(c) : c));

    /// <summary>The server gives a text the type of what it meets.</summary>
    public override string Bind(DbCommand command, object value)
    {
        command.Parameters.Add(
            new NpgsqlParameter { Value = Session.TextOf(value) ?? value, NpgsqlDbType = NpgsqlDbType.Unknown }
        );
        return $"${command.Parameters.Count}";
    }

    public override string BindValueOf(DatabaseColumn column, string text, Func<object?, string> bind) => bind(text);

    public override string Explain(Exception failure) =>
        failure is PostgresException said
            ? string.Join(
                ". ",
                new[]
                {
                    said.MessageText,
                    said.Hint,
                    said.Where is null ? null : Printable.Excerpt(said.Where),
                }.OfType<string>()
            )
            : base.Explain(failure);

    public override void AskForText(DbCommand command) => ((NpgsqlCommand)command).AllResultTypesAreUnknown = true;

    public override string Selection(DatabaseColumn column, string quoted) =>
        column.Type is ArrayType ? $"to_json({quoted})" : quoted;

    public override object? CellOf(DbDataReader reader, int index, DatabaseColumn column, DataType cells) =>
        reader.IsDBNull(index) ? null
        : column.Type.Kind is TypeKind.Binary ? Convert.FromHexString(reader.GetString(index).AsSpan(@"\x".Length))
        : reader.GetString(index);

    public override string Hash(string expression) => $"hashtext(({expression})::text)";

    public override string ShareSnapshot(Session session)
    {
        const string Begin = "BEGIN ISOLATION LEVEL REPEATABLE READ";
        session.Finally(_ => "ROLLBACK");
        session.Execute(Begin);
        return $"{Begin}; SET TRANSACTION SNAPSHOT '{session.Texts(_ => "SELECT pg_export_snapshot()")[0]}'";
    }

    public override bool Exists(Session session, SqlTable table) =>
        session.Any(bind => $"SELECT 1 WHERE {IdOf(table, bind)} IS NOT NULL");

    public override string[] PrimaryKeyOf(Session session, SqlTable table) =>
        session.Texts(bind =>
            "SELECT attname FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey) "
            + $"WHERE indisprimary AND indrelid = {IdOf(table, bind)}"
        );

    public override string[] ColumnsWithDefaults(Session session, SqlTable table) =>
        session.Texts(bind =>
            $"SELECT attname FROM pg_attribute WHERE attrelid = {IdOf(table, bind)} AND (atthasdef OR "
            + "attidentity <> '')"
        );

    public override bool IsReferenced(Session session, SqlTable table) =>
        session.Any(bind =>
            $"SELECT 1 FROM pg_constraint WHERE confrelid = {IdOf(table, bind)} AND conrelid <> confrelid"
        );

    public override string CommentOf(Session session, SqlTable table) =>
        session.Texts(bind => $"SELECT obj_description({IdOf(table, bind)}, 'pg_class')")[0];

    public override string TypeFor(DataType type) => PostgreSqlTypes.NameOf(type);

    public override void Create(Session session, SqlTable table, string columns, string options, string comment)
    {
        session.Execute($"CREATE TABLE {table} ({columns}) {options}");
        session.Execute($"COMMENT ON TABLE {table} IS '{comment}'");
    }

    /// <summary>A client that vanishes without a word must not keep the lock for ever.</summary>
    public override void Lock(Session session, SqlTable table)
    {
        session.Execute(
            "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '15min'"
        );
        session.Execute(bind => $"SELECT pg_advisory_xact_lock(hashtext('gluelet'), hashtext({bind(table.Name)}))");
    }

    /// <summary>As in Spark, tables that inherit from it are spared. Its partitions are not.</summary>
    public override void DeleteRows(Session session, SqlTable table)
    {
        bool isPartitioned = session.Any(bind =>
            $"SELECT 1 FROM pg_class WHERE oid = {IdOf(table, bind)} AND relkind = 'p'"
        );
        session.Execute($"TRUNCATE TABLE {(isPartitioned ? "" : "ONLY ")}{table}");
    }

    public override IBulkLoad StartLoad(Session session, SqlTable table, IReadOnlyList<DatabaseColumn> columns) =>
        new CopyLoad(session, table, columns);

    protected override DbConnectionStringBuilder SettingsOf(Login login) => PostgreSqlSettings.Of(login);

    protected override DatabaseColumn[] Describe(DbDataReader reader) =>
        [
            .. Enumerable
                .Range(0, reader.FieldCount)
                .Select(i => PostgreSqlTypes.ColumnOf(reader.GetName(i), reader.GetDataTypeName(i))),
        ];

    private static string IdOf(SqlTable table, Func<object?, string> bind) => $"to_regclass({bind(table.ToString())})";

    /// <summary>The server would cut a long name in silence.</summary>
    private static string NameFor(string key)
    {
        string name = s_systemColumns.Contains(key) ? $"{key}_" : key.Replace('\0', '_');
        return Encoding.UTF8.GetByteCount(name) <= MaxNameBytes
            ? name
            : ColumnNames.Shortened(name, Ascii.IsValid(name) ? 50 : 12);
    }
}
