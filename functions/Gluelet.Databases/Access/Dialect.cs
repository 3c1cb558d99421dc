using System.Data.Common;
using Gluelet.Types;

namespace Gluelet.Databases.Access;

/// <summary>Takes rows into a table, within the session's transaction.</summary>
internal interface IBulkLoad
{
    /// <summary>Its columns are those that the load was started with.</summary>
    void Write(Columns.Batch rows);
}

/// <summary>
/// All that differs between databases. It holds no state. <see cref="Connector.Dialects"/> lists them.
/// </summary>
internal abstract class Dialect
{
    /// <summary>What follows <c>jdbc:</c> in its URLs. The first is its <c>connection_type</c>.</summary>
    public abstract string[] Schemes { get; }

    /// <summary>Makes times UTC, and numbers exact.</summary>
    public abstract string SessionSetup { get; }

    /// <summary>Whether its driver would otherwise write the values into the statement's text.</summary>
    public virtual bool BindsOnlyIfPrepared => false;

    /// <summary>Whether creating and altering tables can be rolled back. Otherwise each commits by itself.</summary>
    public virtual bool HasTransactionalDefinitions => true;

    /// <summary>How source keys become the names of its columns.</summary>
    public abstract ColumnNames Names { get; }

    /// <summary>A type for short text that compares by its bytes.</summary>
    public abstract string KeyType { get; }

    /// <summary>Makes no connection yet.</summary>
    /// <exception cref="FormatException">A setting of the URL is wrong.</exception>
    public abstract DbConnection CreateConnection(Login login);

    /// <summary>Returns how many of the URL's settings have no effect.</summary>
    /// <exception cref="FormatException">One is wrong.</exception>
    public int Check(JdbcUrl url)
    {
        SettingsOf(new(url, user: null, password: null));
        return url.RequireNoUnsafeRest();
    }

    /// <summary>False for a file that is not there yet.</summary>
    public virtual bool Exists(Login login) => true;

    public virtual string Quote(string name) => $"\"{name.Replace("\"", "\"\"")}\"";

    public virtual string FoldBareName(string name) => name;

    /// <summary>Adds a parameter, and returns its placeholder.</summary>
    public virtual string Bind(DbCommand command, object value)
    {
        DbParameter parameter = command.CreateParameter();
        (parameter.ParameterName, parameter.Value) = ($"@gluelet{command.Parameters.Count}", value);
        command.Parameters.Add(parameter);
        return parameter.ParameterName;
    }

    /// <summary>Binds a value, given as the database spelt it, so that it compares exactly with the column's.</summary>
    public virtual string BindValueOf(DatabaseColumn column, string text, Func<object?, string> bind) =>
        column.Type.Kind switch
        {
            <= TypeKind.Long when long.TryParse(text, out long whole) => bind(whole),
            TypeKind.Float or TypeKind.Double when long.TryParse(text, out long whole) => bind(whole),
            TypeKind.Float or TypeKind.Double when double.TryParse(text, out double number) => bind(number),
            _ => bind(text),
        };

    public virtual string Explain(Exception failure) =>
        failure.GetBaseException() is Exception cause && !failure.Message.Contains(cause.Message)
            ? $"{failure.Message.TrimEnd('.')}: {cause.Message}"
            : failure.Message;

    /// <summary>By the standard's classes of data and of constraints.</summary>
    public virtual bool IsRefusalOfValue(Exception failure) =>
        (failure as DbException)?.SqlState is ['2', '2' or '3', ..];

    /// <param name="selectFrom">Makes a query of a list of expressions.</param>
    public virtual DatabaseColumn[] Describe(Session session, Func<string, string> selectFrom) =>
        session.Run(
            _ => $"{selectFrom("*")} LIMIT 0",
            command =>
            {
                using DbDataReader reader = command.ExecuteReader();
                return Describe(reader);
            }
        );

    /// <summary>Has the server send every value as text, where a driver can ask for that.</summary>
    public virtual void AskForText(DbCommand command) { }

    /// <summary>What to select, so that <see cref="CellOf"/> loses nothing.</summary>
    /// <param name="quoted">The column in a query.</param>
    public virtual string Selection(DatabaseColumn column, string quoted) => quoted;

    /// <summary>Null, the bytes of a binary column, or text that Gluelet's rules for cells can convert.</summary>
    /// <param name="cells">
    /// What the job takes the column's cells for: binary, a string, or text to be converted.
    /// </param>
    public abstract object? CellOf(DbDataReader reader, int index, DatabaseColumn column, DataType cells);

    /// <summary>A whole number for any value. Null if it has no such function.</summary>
    public virtual string? Hash(string expression) => null;

    /// <summary>
    /// Starts a transaction, and returns what makes another session see the same rows. Null if none can.
    /// </summary>
    public virtual string? ShareSnapshot(Session session) => null;

    public abstract bool Exists(Session session, SqlTable table);

    public abstract string[] PrimaryKeyOf(Session session, SqlTable table);

    /// <summary>The columns that the database fills if an insert leaves them out.</summary>
    public abstract string[] ColumnsWithDefaults(Session session, SqlTable table);

    /// <summary>Whether a foreign key of another table points at it.</summary>
    public abstract bool IsReferenced(Session session, SqlTable table);

    /// <summary>The comment that <see cref="Create"/> gave it, or some text that holds it.</summary>
    public abstract string CommentOf(Session session, SqlTable table);

    /// <summary>The type of a new column. One that the database has none for holds its values as text.</summary>
    public abstract string TypeFor(DataType type);

    /// <param name="options">What follows the list of columns.</param>
    /// <param name="comment">Holds no quote.</param>
    public abstract void Create(Session session, SqlTable table, string columns, string options, string comment);

    /// <summary>Ends an insert, so that it passes over a row whose key is there.</summary>
    public virtual string IfAbsent(string insert) => $"{insert} ON CONFLICT DO NOTHING";

    /// <summary>
    /// Waits until no other session of Gluelet's changes the table, and keeps them out until this one ends or commits.
    /// With <see cref="HasTransactionalDefinitions"/>, it also starts the transaction.
    /// </summary>
    public abstract void Lock(Session session, SqlTable table);

    /// <exception cref="InvalidJobException">A rollback would leave its rows.</exception>
    public virtual void RequireTransactions(Session session, SqlTable table) { }

    /// <summary>Within the transaction.</summary>
    public virtual void DeleteRows(Session session, SqlTable table) => session.Execute($"DELETE FROM {table}");

    public abstract IBulkLoad StartLoad(Session session, SqlTable table, IReadOnlyList<DatabaseColumn> columns);

    protected abstract DbConnectionStringBuilder SettingsOf(Login login);

    protected abstract DatabaseColumn[] Describe(DbDataReader reader);
}
