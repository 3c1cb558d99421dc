using System.Data.Common;
using System.Text.Unicode;
using Gluelet.Databases.Access;
using Gluelet.Formats.Typed;
using Gluelet.Types;
using Microsoft.Data.Sqlite;

namespace Gluelet.Databases.Sqlite;

/// <summary>Any cell may hold any kind of value. Those that do not fit their column's type are rescued.</summary>
internal sealed class SqliteDialect : Dialect
{
    private const int TooBig = 18;
    private const int Constraint = 19;
    private const int Mismatch = 20;

    public override string[] Schemes => ["sqlite"];

    public override string SessionSetup => "PRAGMA busy_timeout = 1000";

    public override ColumnNames Names { get; } = ColumnNames.By(key => key.Replace('\0', '_'));

    public override string KeyType => "TEXT";

    public override DbConnection CreateConnection(Login login)
    {
        if (!login.MayCreate && !Exists(login))
            throw new InvalidJobException($"the database {Printable.Escape(FileOf(login.Url))} does not exist")
            {
                IsAbsentSource = true,
            };
        SQLitePCL.Batteries_V2.Init();
        return new SqliteConnection(SettingsOf(login).ConnectionString);
    }

    public override bool Exists(Login login) => File.Exists(FileOf(login.Url));

    public override bool IsRefusalOfValue(Exception failure) =>
        failure is SqliteException { SqliteErrorCode: TooBig or Constraint or Mismatch };

    /// <summary>A column that declares no type, as an expression does, gets that of its values.</summary>
    public override DatabaseColumn[] Describe(Session session, Func<string, string> selectFrom)
    {
        DatabaseColumn[] columns = base.Describe(session, selectFrom);
        if (!columns.Any(column => column.Type.IsUntyped))
            return columns;
        IEnumerable<string> kinds = columns.Select(column =>
            column.Type.IsUntyped ? $"group_concat(DISTINCT typeof({Quote(column.Name)}))" : "NULL"
        );
        string?[] found = session.Query(_ => selectFrom(string.Join(", ", kinds)))[0];
        return
        [
            .. columns.Zip(found, (column, held) =>
                column.Type.IsUntyped ? SqliteTypes.ByValues(column.Name, held) : column
            ),
        ];
    }

    public override object? CellOf(DbDataReader reader, int index, DatabaseColumn column, DataType cells)
    {
        object value = reader.GetValue(index);

        // The driver puts this character in the place of bytes that are not UTF-8.
        if (value is string text && text.Contains('\uFFFD'))
            value = reader.GetFieldValue<byte[]>(index);
        return value switch
        {
            DBNull => null,
            byte[] bytes when cells == DataType.Binary => bytes,
            byte[] bytes when cells == DataType.String => Utf8.IsValid(bytes)
                ? bytes
                : throw Refusals.Of(
                    column.Name,
                    "is text, but holds bytes that are not UTF-8. Make it binary with customSchema"
                ),
            byte[] bytes => $"x'{Convert.ToHexString(bytes)}'",
            _ => Session.TextOf(value),
        };
    }

    public override bool Exists(Session session, SqlTable table) => session.Any(bind => ColumnsOf(table, bind));

    public override string[] PrimaryKeyOf(Session session, SqlTable table) =>
        session.Texts(bind => $"{ColumnsOf(table, bind)} WHERE pk > 0");

    /// <summary>The hidden ones are generated.</summary>
    public override string[] ColumnsWithDefaults(Session session, SqlTable table) =>
        session.Texts(bind => $"{ColumnsOf(table, bind)} WHERE dflt_value IS NOT NULL OR hidden > 0");

    public override bool IsReferenced(Session session, SqlTable table) =>
        session.Any(bind =>
            "SELECT 1 FROM sqlite_schema AS other, pragma_foreign_key_list(other.name) AS link "
            + $"WHERE link.\"table\" = {bind(table.Name)} COLLATE NOCASE AND link.\"table\" <> other.name "
            + "COLLATE NOCASE"
        );

    public override string CommentOf(Session session, SqlTable table) =>
        string.Concat(
            session.Texts(bind => $"SELECT sql FROM sqlite_schema WHERE name = {bind(table.Name)} COLLATE NOCASE")
        );

    public override string TypeFor(DataType type) => SqliteTypes.NameOf(type);

    public override void Create(Session session, SqlTable table, string columns, string options, string comment) =>
        session.Execute($"CREATE TABLE {table} (/* {comment} */ {columns}) {options}");

    public override void Lock(Session session, SqlTable table) => session.Execute("BEGIN IMMEDIATE");

    /// <summary>With no server to talk to, a statement for each row is the fastest way.</summary>
    public override IBulkLoad StartLoad(Session session, SqlTable table, IReadOnlyList<DatabaseColumn> columns) =>
        new InsertLoad(session, table, columns, parameters: 1);

    protected override DbConnectionStringBuilder SettingsOf(Login login) =>
        new SqliteConnectionStringBuilder
        {
            DataSource = FileOf(login.Url),
            Mode = login.MayCreate ? SqliteOpenMode.ReadWriteCreate : SqliteOpenMode.ReadWrite,
            Pooling = false,
        };

    protected override DatabaseColumn[] Describe(DbDataReader reader) =>
        [
            .. Enumerable
                .Range(0, reader.FieldCount)
                .Select(i => new DatabaseColumn(
                    reader.GetName(i),
                    SqliteTypes.Declared(
                        SQLitePCL.raw.sqlite3_column_decltype(((SqliteDataReader)reader).Handle, i).utf8_to_string()
                            ?? ""
                    )
                )),
        ];

    private static string FileOf(JdbcUrl url) =>
        url is { Hosts: "", Database: not ":memory:" }
            ? url.Resolve(
                url.Database.StartsWith("file:", StringComparison.Ordinal)
                    ? url.Database["file:".Length..]
                    : url.Database
            )
            : throw new FormatException("expected jdbc:sqlite:FILE");

    private static string ColumnsOf(SqlTable table, Func<object?, string> bind) =>
        $"SELECT name FROM pragma_table_xinfo({bind(table.Name)}, {bind(table.Schema ?? "main")})";
}
