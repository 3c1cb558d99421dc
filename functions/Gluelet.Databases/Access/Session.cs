using System.Data.Common;
using System.Globalization;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Text;

namespace Gluelet.Databases.Access;

/// <summary>Gives a statement's text. Each value in it is a placeholder, which the argument hands out.</summary>
internal delegate string Statement(Func<object?, string> bind);

/// <summary>One connection, for one thread at a time. It puts the drivers' faults in Gluelet's words.</summary>
internal sealed class Session(Database database, CancellationToken cancel) : IDisposable
{
    private readonly Stack<Statement> _cleanUps = [];
    private DbConnection? _connection;

    public Dialect Dialect => database.Dialect;

    public DbConnection Connection => _connection ?? throw new InvalidOperationException("The session is not open.");

    public bool HasConnected { get; private set; }

    /// <summary>
    /// While it is set, a value that the server refuses is the fault of the rows, and not of the job.
    /// </summary>
    public bool IsLoading { get; set; }

    public void Connect()
    {
        Guard(() =>
        {
            _connection = Dialect.CreateConnection(database.Login);
            _connection.OpenAsync(cancel).GetAwaiter().GetResult();
        });
        HasConnected = true;
        Execute(Dialect.SessionSetup);
    }

    /// <summary>Runs a statement at the session's end, so that a kept connection holds no lock.</summary>
    public void Finally(Statement statement) => _cleanUps.Push(statement);

    public int Execute(string sql) => Execute(_ => sql);

    /// <summary>Returns the number of rows that it changed.</summary>
    public int Execute(Statement statement) => Run(statement, command => command.ExecuteNonQuery());

    public bool Any(Statement statement) => Query(statement).Count > 0;

    /// <summary>The first value of each row.</summary>
    public string[] Texts(Statement statement) => [.. Query(statement).Select(row => row[0] ?? "")];

    /// <summary>For small results.</summary>
    public List<string?[]> Query(Statement statement) => Read(statement, reader =>
        {
            List<string?[]> rows = [];
            while (reader.Read())
                rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(i => TextOf(reader.GetValue(i)))]);
            return rows;
        });

    public T Read<T>(Statement statement, Func<DbDataReader, T> read) => Run(statement, command =>
        {
            Dialect.AskForText(command);
            using DbDataReader reader = command.ExecuteReader();
            return read(reader);
        });

    public T Run<T>(Statement statement, Func<DbCommand, T> run)
    {
        T result = default!;
        Guard(() =>
        {
            using DbCommand command = CommandOf(statement);
            using CancellationTokenRegistration stop = cancel.Register(() => TryCancel(command));
            result = run(command);
        });
        return result;
    }

    /// <summary>The cause is left out of the exception, since nobody has checked what it shows.</summary>
    public void Guard(Action work)
    {
        cancel.ThrowIfCancellationRequested();
        try
        {
            work();
        }
        catch (Exception failure) when (IsDriversFault(failure))
        {
            cancel.ThrowIfCancellationRequested();
            string message = Printable.Escape(database.Login.WithoutPasswords(Dialect.Explain(failure)));
            throw IsLoading && Dialect.IsRefusalOfValue(failure)
                ? new BadDataException($"the database refuses a row: {message}")
                : new GlueletException($"{Printable.Escape(database.Label)}: {message}");
        }
    }

    public void Dispose()
    {
        while (_cleanUps.TryPop(out Statement? statement))
        {
            try
            {
                using DbCommand command = CommandOf(statement);
                command.ExecuteNonQuery();
            }
            catch (Exception failure) when (IsDriversFault(failure) || failure is InvalidOperationException)
            {
                // There was nothing to undo, or the connection is gone, and the server has then undone it.
            }
        }

        _connection?.Dispose();
    }

    /// <summary>Null for a null.</summary>
    public static string? TextOf(object value) =>
        value switch
        {
            DBNull => null,
            byte[] bytes => Encoding.UTF8.GetString(bytes),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture),
        };

    private static bool IsDriversFault(Exception failure) =>
        failure
            is DbException
                or SocketException
                or IOException
                or TimeoutException
                or AuthenticationException
                or CryptographicException
                or DecoderFallbackException
                or DllNotFoundException;

    private static void TryCancel(DbCommand command)
    {
        try
        {
            command.Cancel();
        }
        catch (Exception failure) when (IsDriversFault(failure) || failure is InvalidOperationException)
        {
            // The statement has ended, or will when its connection does.
        }
    }

    private DbCommand CommandOf(Statement statement)
    {
        DbCommand command = Connection.CreateCommand();
        command.CommandTimeout = database.TimeoutSeconds;
        command.CommandText = statement(value => Dialect.Bind(command, value ?? DBNull.Value));
        if (command.Parameters.Count > 0 && Dialect.BindsOnlyIfPrepared)
            command.Prepare();
        return command;
    }
}
