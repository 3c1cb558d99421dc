using static Gluelet.Sql.Native.Api;

namespace Gluelet.Sql.Native;

/// <summary>A DuckDB in memory with one connection. It spills to a scratch folder, and fetches no extension.</summary>
internal sealed class Database : IDisposable
{
    private const long BytesPerThread = 128 << 20;

    private readonly CancellationToken _cancel;
    private readonly CancellationTokenRegistration _interruption;
    private nint _database;
    private nint _connection;

    public Database(ScratchFolder scratch, long memoryBytes, CancellationToken cancel, int maxThreads = int.MaxValue)
    {
        nint config = CreateConfig();
        try
        {
            Set("memory_limit", $"{memoryBytes}B");
            Set(
                "threads",
                $"{Math.Clamp(memoryBytes / BytesPerThread, 1, Math.Min(maxThreads, Environment.ProcessorCount))}"
            );
            Set("temp_directory", scratch.Path + "spill");
            Set("autoinstall_known_extensions", "false");
            Set("autoload_known_extensions", "false");
            Set("allow_community_extensions", "false");
            Set("allow_persistent_secrets", "false");
            Set("enable_external_file_cache", "false");
            if (duckdb_open_ext(null, out _database, config, out nint error) != Success)
                throw new GlueletException($"DuckDB did not start: {Owned(error)}");
        }
        finally
        {
            duckdb_destroy_config(ref config);
        }

        if (duckdb_connect(_database, out _connection) != Success)
            throw new GlueletException("DuckDB gave no connection");
        _cancel = cancel;
        _interruption = cancel.Register(() => duckdb_interrupt(_connection));

        void Set(string name, string value)
        {
            if (duckdb_set_config(config, name, value) != Success)
                throw new GlueletException($"DuckDB refused its setting {name}");
        }
    }

    /// <summary>Set up to follow Spark: times are in UTC, and nulls sort lowest.</summary>
    public static Database ForQueries(ScratchFolder scratch, long memoryBytes, CancellationToken cancel)
    {
        Database database = new(scratch, memoryBytes, cancel);
        try
        {
            database.Execute(
                "SET TimeZone = 'UTC'; SET Calendar = 'gregorian'; "
                    + "SET default_null_order = 'nulls_first_on_asc_last_on_desc'"
            );

            // That rewrite turns the usual way to de-duplicate, row_number() = 1, into an aggregate that cannot spill.
            database.Execute("SET disabled_optimizers = 'top_n_window_elimination'");
            return database;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    public void Execute(string sql) => Query(sql).Dispose();

    /// <summary>
    /// Runs the statements, and streams the rows of the last. They must be disposed before the next call.
    /// </summary>
    public QueryRows Query(string sql)
    {
        ulong count = duckdb_extract_statements(_connection, sql, out nint statements);
        try
        {
            if (count == 0)
                throw Failure(duckdb_extract_statements_error(statements));
            for (ulong i = 0; i < count - 1; i++)
                Run(statements, i).Dispose();
            return Run(statements, count - 1);
        }
        finally
        {
            duckdb_destroy_extracted(ref statements);
        }
    }

    /// <summary>A small result whole, as text.</summary>
    public List<string?[]> Texts(string sql)
    {
        using QueryRows rows = Query(sql);
        return rows.Texts();
    }

    /// <summary>The handle of a type, which the caller must destroy.</summary>
    public nint CreateType(string spelling)
    {
        using QueryRows rows = Query($"SELECT NULL::{spelling} WHERE false");

        // A result that is not read to its end keeps its transaction open, and would take later changes with it.
        rows.Fetch();
        return rows.CreateTypeOf(column: 0);
    }

    public void Register(nint function)
    {
        if (duckdb_register_scalar_function(_connection, function) != Success)
            throw new GlueletException("DuckDB refused a function of Gluelet's");
    }

    public void Dispose()
    {
        _interruption.Dispose();
        duckdb_disconnect(ref _connection);
        duckdb_close(ref _database);
    }

    private static nint CreateConfig()
    {
        try
        {
            return duckdb_create_config(out nint config) == Success ? config : throw new InsufficientMemoryException();
        }
        catch (DllNotFoundException missing)
        {
            throw new GlueletException(
                $"SQL and Parquet sources need DuckDB's library, libduckdb, in {AppContext.BaseDirectory}, "
                    + "and it did not load. Copy it there with the program",
                missing
            );
        }
    }

    private QueryRows Run(nint statements, ulong index)
    {
        _cancel.ThrowIfCancellationRequested();
        int state = duckdb_prepare_extracted_statement(_connection, statements, index, out nint statement);
        try
        {
            if (state != Success)
                throw Failure(duckdb_prepare_error(statement));
            if (duckdb_prepared_statement_type(statement) == StatementKind.Load)
                throw new SqlException(
                    "Gluelet installs and loads no extension. Those for JSON, Parquet and time zones are built in"
                );
            if (duckdb_execute_prepared_streaming(statement, out Result result) == Success)
                return new(result, _cancel);
            SqlException failure = new(Borrowed(duckdb_result_error(ref result)) ?? "the statement failed");
            duckdb_destroy_result(ref result);
            _cancel.ThrowIfCancellationRequested();
            throw failure;
        }
        finally
        {
            duckdb_destroy_prepare(ref statement);
        }
    }

    private SqlException Failure(nint message)
    {
        _cancel.ThrowIfCancellationRequested();
        return new(Borrowed(message) ?? "the query holds no statement");
    }
}
