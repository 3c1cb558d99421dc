using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Sources;
using Gluelet.Sql;
using Gluelet.Sql.Frames;
using Gluelet.Sql.Scripts;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Storage;

namespace Gluelet;

/// <summary>
/// Says how a <see cref="DataFrame"/> is saved, and saves it as a job would, in one commit. No bookmark applies: each
/// append adds its rows. Each setter returns this writer.
/// </summary>
public sealed class DataFrameWriter
{
    /// <summary>A job file has these beside its format's options, or in their place.</summary>
    private static readonly string[] s_ownKeys = ["partitionOverwriteMode", "schemaEvolutionMode", "catalog"];

    private readonly FrameEngine _engine;
    private readonly DataFrame _frame;
    private readonly JsonObject _target = new() { ["mode"] = "errorifexists" };
    private readonly JsonObject _options = FileRead.NoOptions();
    private string _format = "parquet";

    internal DataFrameWriter(FrameEngine engine, DataFrame frame) => (_engine, _frame) = (engine, frame);

    /// <summary><c>errorifexists</c>, which is the default, <c>append</c>, <c>overwrite</c> or <c>ignore</c>.</summary>
    public DataFrameWriter Mode(string saveMode) => With("mode", saveMode);

    /// <summary>Any format of a job's target, or <c>jdbc</c>. The default is <c>parquet</c>.</summary>
    public DataFrameWriter Format(string format)
    {
        _format = JobFormat.ShortNameOf(format).ToLowerInvariant();
        return this;
    }

    /// <summary>Any option of a job's target, or its <c>path</c>.</summary>
    public DataFrameWriter Option(string key, string value)
    {
        if (s_ownKeys.FirstOrDefault(own => own.Equals(key, StringComparison.OrdinalIgnoreCase)) is string name)
            return With(name, value);
        _options[key] = value;
        return this;
    }

    /// <inheritdoc cref="Option(string, string)"/>
    public DataFrameWriter Option(string key, bool value) => Option(key, value ? "true" : "false");

    /// <inheritdoc cref="Option(string, string)"/>
    public DataFrameWriter Option(string key, long value) => Option(key, FormattableString.Invariant($"{value}"));

    /// <summary>The columns that become <c>key=value</c> folders.</summary>
    public DataFrameWriter PartitionBy(params string[] columns) => With("partitionKeys", columns.ToJsonArray());

    /// <summary>Shares the rows out by Spark's hash. It needs <see cref="SaveAsTableAsync"/>.</summary>
    public DataFrameWriter BucketBy(int numBuckets, params string[] columns) =>
        With("bucketBy", new JsonObject { ["buckets"] = numBuckets, ["columns"] = columns.ToJsonArray() });

    /// <summary>Sorts each bucket's files.</summary>
    public DataFrameWriter SortBy(params string[] columns) => With("sortBy", columns.ToJsonArray());

    /// <summary>Saves in a folder. A database needs no path.</summary>
    public Task<JobResult> SaveAsync(string? path = null, CancellationToken cancellationToken = default) =>
        RunAsync(TargetOf(path), cancellationToken);

    /// <summary>Saves and registers a table. Without the option <c>path</c> it is a managed one.</summary>
    /// <param name="tableName"><c>DATABASE.TABLE</c>, or a name in the database <c>default</c>.</param>
    /// <param name="cancellationToken">Stops the write, which then adds nothing unless it has committed.</param>
    public Task<JobResult> SaveAsTableAsync(string tableName, CancellationToken cancellationToken = default)
    {
        TableName name = CatalogStatements.NameOf(SparkParser.DottedName(tableName));
        JsonObject target = TargetOf(path: null);
        (target["database"], target["table_name"]) = (name.Database, name.Table);
        return RunAsync(target, cancellationToken);
    }

    /// <summary>Saves Parquet.</summary>
    public Task<JobResult> ParquetAsync(string path, CancellationToken cancellationToken = default) =>
        Format("parquet").SaveAsync(path, cancellationToken);

    /// <summary>Saves ORC.</summary>
    public Task<JobResult> OrcAsync(string path, CancellationToken cancellationToken = default) =>
        Format("orc").SaveAsync(path, cancellationToken);

    /// <summary>Saves JSON Lines.</summary>
    public Task<JobResult> JsonAsync(string path, CancellationToken cancellationToken = default) =>
        Format("json").SaveAsync(path, cancellationToken);

    /// <summary>Saves CSV. As in Spark, it has no header unless the option <c>header</c> says so.</summary>
    public Task<JobResult> CsvAsync(string path, CancellationToken cancellationToken = default) =>
        Format("csv").SaveAsync(path, cancellationToken);

    /// <summary>Saves one string column as lines.</summary>
    public Task<JobResult> TextAsync(string path, CancellationToken cancellationToken = default) =>
        Format("text").SaveAsync(path, cancellationToken);

    private DataFrameWriter With(string key, JsonNode value)
    {
        _target[key] = value;
        return this;
    }

    private JsonObject TargetOf(string? path)
    {
        JsonObject target = _target.DeepClone().AsObject();
        JsonObject options = _options.DeepClone().AsObject();
        if (DatabaseSection.IsDatabase(_format))
        {
            (target["connection_type"], target["connection_options"]) = (_format, options);
            return target;
        }

        options.Remove("path", out JsonNode? given);
        if (_format is "csv" && !options.ContainsKey("writeHeader"))
            options.TryAdd("header", false);
        if (_frame.FileCount is (string option, JsonNode count))
            target[option] = count.DeepClone();
        (target["format"], target["format_options"]) = (_format, options);
        target["connection_options"] = new JsonObject { ["path"] = path ?? given };
        return target;
    }

    /// <summary>A frame without steps needs no query: its source is the job's.</summary>
    private Task<JobResult> RunAsync(JsonObject target, CancellationToken cancel)
    {
        Engine engine = _engine.Engine;
        Source? plain = _frame.PlainRead switch
        {
            FileRelation { Files.Columns: null } read => read.Files.ToSource([], engine.Environment),
            SourceRelation read => read.Source,
            _ => null,
        };

        // An append would commit its objects in groups, and leave some behind it when one fails.
        if (plain is null || target.TextAt("mode")!.Equals("append", StringComparison.OrdinalIgnoreCase))
            return _engine.RunAsync(queries => SaveResult(target, queries), cancel, writes: true);
        return Task.Run(
            () =>
                engine.RunAsync(
                    JobFile.Parse(
                        plain,
                        JobFileVariables.Quote(target).AsObject(),
                        StorePath.WorkingFolder,
                        engine.Environment
                    ),
                    cancel
                ),
            cancel
        );
    }

    private JobResult SaveResult(JsonObject target, SparkQueries queries)
    {
        string sql = queries.Translate(_frame.Rows).NamedSql;
        SqlSession session = queries.Session;
        Job job = new QuerySource(session, () => queries.Run(sql)).JobFor(target);
        return new Engine(session.WritersEnvironment).RunAsync(job, session.Cancel).GetAwaiter().GetResult();
    }
}
