using System.Data.Common;
using Gluelet.Databases.Access;
using Gluelet.Storage;
using Gluelet.Types;
using MySqlConnector;

namespace Gluelet.Databases.MySql;

/// <summary>MySQL and MariaDB.</summary>
internal sealed class MySqlDialect : Dialect
{
    private const int MaxNameLength = 64;

    public override string[] Schemes => ["mysql", "mariadb"];

    /// <summary>The server gives up on a reader that is busy for longer than its timeout.</summary>
    public override string SessionSetup => "SET time_zone = '+00:00', net_write_timeout = 3600";

    public override bool BindsOnlyIfPrepared => true;

    public override bool HasTransactionalDefinitions => false;

    public override ColumnNames Names { get; } = ColumnNames.By(NameFor);

    public override string KeyType => "VARCHAR(500) CHARACTER SET ascii COLLATE ascii_bin";

    public override DbConnection CreateConnection(Login login) =>
        new MySqlConnection(SettingsOf(login).ConnectionString);

    public override string Quote(string name) => $"`{name.Replace("`", "``")}`";

    /// <summary>A number and a text would be compared as doubles.</summary>
    public override string BindValueOf(DatabaseColumn column, string text, Func<object?, string> bind) =>
        column.Type is DecimalType digits
            ? $"CAST({bind(text)} AS DECIMAL(65,{digits.Scale}))"
            : base.BindValueOf(column, text, bind);

    /// <summary>A value that is cut, or wrong for its column, has no class of its own in some versions.</summary>
    public override bool IsRefusalOfValue(Exception failure) =>
        base.IsRefusalOfValue(failure) || failure is MySqlException { Number: 1265 or 1366 or 3819 };

    /// <summary>By itself, the server would give a float only six digits, and the driver a decimal only 28.</summary>
    public override string Selection(DatabaseColumn column, string quoted) =>
        column switch
        {
            { Type.Kind: TypeKind.Binary } => quoted,
            { IsBits: true } => $"CAST({quoted} + 0 AS CHAR)",
            { Type.Kind: TypeKind.Float } => $"CAST({quoted} + 0e0 AS CHAR)",
            _ => $"CAST({quoted} AS CHAR)",
        };

    public override object? CellOf(DbDataReader reader, int index, DatabaseColumn column, DataType cells) =>
        reader.GetValue(index) switch
        {
            DBNull => null,
            string text when column.Type.Kind is TypeKind.Float => ((float)double.Parse(text)).ToString(),
            object value => value,
        };

    public override string Hash(string expression) => $"CRC32({expression})";

    public override bool Exists(Session session, SqlTable table) =>
        session.Any(bind => $"SELECT 1 FROM information_schema.tables WHERE {Is(table, bind)}");

    public override string[] PrimaryKeyOf(Session session, SqlTable table) =>
        session.Texts(bind =>
            $"SELECT column_name FROM information_schema.statistics WHERE {Is(table, bind)} AND index_name = 'PRIMARY'"
        );

    /// <summary>MariaDB spells a missing default as the word NULL.</summary>
    public override string[] ColumnsWithDefaults(Session session, SqlTable table) =>
        session.Texts(bind =>
            $"SELECT column_name FROM information_schema.columns WHERE {Is(table, bind)} AND (column_default <> "
            + "'NULL' OR extra <> '')"
        );

    public override bool IsReferenced(Session session, SqlTable table) =>
        session.Any(bind =>
            "SELECT 1 FROM information_schema.key_column_usage "
            + $"WHERE {Is(table, bind, "referenced_")} AND table_name <> referenced_table_name"
        );

    public override string CommentOf(Session session, SqlTable table) =>
        string.Concat(
            session.Texts(bind => $"SELECT table_comment FROM information_schema.tables WHERE {Is(table, bind)}")
        );

    public override string TypeFor(DataType type) => MySqlTypes.NameOf(type);

    public override void Create(Session session, SqlTable table, string columns, string options, string comment) =>
        session.Execute($"CREATE TABLE {table} ({columns}) ENGINE = InnoDB COMMENT = '{comment}' {options}");

    public override string IfAbsent(string insert) => $"INSERT IGNORE{insert["INSERT".Length..]}";

    /// <summary>
    /// The lock outlasts the commits that changing a table brings. A client that vanishes loses it in the end.
    /// </summary>
    public override void Lock(Session session, SqlTable table)
    {
        string name = $"gluelet {StateFile.Digest(table.Name.ToLowerInvariant())}";
        session.Execute(
            "SET sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO', wait_timeout = 900"
        );
        session.Finally(bind => $"SELECT RELEASE_LOCK({bind(name)})");
        while (session.Texts(bind => $"SELECT GET_LOCK({bind(name)}, 10)") is not ["1"]) { }
    }

    public override void RequireTransactions(Session session, SqlTable table)
    {
        string[] engines = session.Texts(bind =>
            "SELECT engine FROM information_schema.tables JOIN information_schema.engines USING (engine) "
            + $"WHERE {Is(table, bind)} AND transactions <> 'YES'"
        );
        if (engines is [string engine])
            throw new InvalidJobException(
                $"the table {Printable.Escape(table.Name)} has the engine {engine}, which cannot roll back, "
                    + "so a failed run would leave rows behind. Use InnoDB"
            );
    }

    public override IBulkLoad StartLoad(Session session, SqlTable table, IReadOnlyList<DatabaseColumn> columns) =>
        session.Texts(_ => "SELECT @@local_infile + 0") is ["1"]
            ? new DataLoad(session, table, columns)
            : new InsertLoad(session, table, columns, parameters: 2000);

    protected override DbConnectionStringBuilder SettingsOf(Login login) => MySqlSettings.Of(login);

    protected override DatabaseColumn[] Describe(DbDataReader reader) =>
        [.. reader.GetColumnSchema().Cast<MySqlDbColumn>().Select(MySqlTypes.ColumnOf)];

    private static string Is(SqlTable table, Func<object?, string> bind, string role = "") =>
        $"{role}table_schema = {(table.Schema is null ? "DATABASE()" : bind(table.Schema))} AND {role}table_name "
        + $"= {bind(table.Name)}";

    /// <summary>A name has no character outside the basic plane, and no space at either end.</summary>
    private static string NameFor(string key)
    {
        string name = string.Concat(
            key.Select(
                (c, at) =>
                    c == '\0' || char.IsSurrogate(c) || (char.IsWhiteSpace(c) && (at == 0 || at == key.Length - 1))
                        ? '_'
                        : c
            )
        );
        return name.Length <= MaxNameLength ? name : ColumnNames.Shortened(name, keptCharacters: 50);
    }
}
