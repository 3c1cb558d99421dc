using System.Text.Json.Nodes;
using Gluelet.Jobs.Definition;
using Gluelet.Sql.Frames;
using Gluelet.Sql.Scripts;
using Gluelet.Sql.Spark;

namespace Gluelet;

/// <summary>Says what a <see cref="DataFrame"/> reads. Each setter returns this reader.</summary>
public sealed class DataFrameReader
{
    private readonly FrameEngine _engine;
    private readonly JsonObject _options = FileRead.NoOptions();
    private string _format = "parquet";

    internal DataFrameReader(FrameEngine engine) => _engine = engine;

    /// <summary>Any format of a job's source, or <c>jdbc</c>. The default is <c>parquet</c>.</summary>
    public DataFrameReader Format(string format)
    {
        _format = JobFormat.ShortNameOf(format).ToLowerInvariant();
        return this;
    }

    /// <summary>
    /// The columns, as in <c>id bigint, tags array&lt;string&gt;</c>. Without them they are inferred.
    /// </summary>
    public DataFrameReader Schema(string ddl) => Option("schema", ddl);

    /// <summary>The columns. Without them they are inferred.</summary>
    public DataFrameReader Schema(Sql.Types.StructType schema) => Schema(schema.SimpleString);

    /// <summary>Any option of a job's source.</summary>
    public DataFrameReader Option(string key, string value)
    {
        _options[key] = value;
        return this;
    }

    /// <inheritdoc cref="Option(string, string)"/>
    public DataFrameReader Option(string key, bool value) => Option(key, value ? "true" : "false");

    /// <inheritdoc cref="Option(string, string)"/>
    public DataFrameReader Option(string key, long value) => Option(key, FormattableString.Invariant($"{value}"));

    /// <summary>Files, folders with all that is below them, or globs. A database needs none.</summary>
    public DataFrame Load(params string[] paths)
    {
        JsonObject options = _options.DeepClone().AsObject();
        if (paths.Length > 0)
            options["path"] = paths is [string only] ? only : paths.ToJsonArray();
        FileRead files = new(_format, options);

        // A wrong option is reported here, where it was given.
        files.ToSource([], _engine.Engine.Environment);
        return new(_engine, new FileRelation(files));
    }

    /// <summary>Loads JSON.</summary>
    public DataFrame Json(params string[] paths) => Format("json").Load(paths);

    /// <summary>Loads CSV.</summary>
    public DataFrame Csv(params string[] paths) => Format("csv").Load(paths);

    /// <summary>Loads Parquet.</summary>
    public DataFrame Parquet(params string[] paths) => Format("parquet").Load(paths);

    /// <summary>Loads ORC.</summary>
    public DataFrame Orc(params string[] paths) => Format("orc").Load(paths);

    /// <summary>Loads lines of text, into the column <c>value</c>.</summary>
    public DataFrame Text(params string[] paths) => Format("text").Load(paths);

    /// <summary>JSON in memory. Each text is a record or an array of them.</summary>
    public DataFrame JsonTexts(IEnumerable<string> texts) =>
        new(_engine, new SourceRelation(Gluelet.JsonTexts.AsSource(texts, _options.DeepClone().AsObject())));
}
