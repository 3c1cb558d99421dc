using Gluelet.Sql;
using Gluelet.Sql.Frames;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Tokens;

namespace Gluelet;

/// <summary>Adds DuckDB and <see cref="DataFrame"/>s to an <see cref="Engine"/>.</summary>
public static class SqlEngineExtensions
{
    /// <summary>
    /// An engine that also reads Parquet, runs <c>sql</c> transforms and makes <see cref="DataFrame"/>s. DuckDB is
    /// loaded when one of them first needs it.
    /// </summary>
    public static Engine WithSql(this Engine engine) => new(engine.Environment with { Sql = new DuckDbEngine() });

    /// <summary>Starts a read of files or of a database.</summary>
    public static DataFrameReader Read(this Engine engine) => new(new FrameEngine(engine));

    /// <summary>
    /// A temporary view, or a catalog table by <c>DATABASE.TABLE</c> or by its name in the database <c>default</c>.
    /// </summary>
    public static DataFrame Table(this Engine engine, string name)
    {
        FrameEngine frames = new(engine);
        return new(frames, new AmongViews(new NamedTable(SparkParser.DottedName(name)), frames.Views.Now));
    }

    /// <summary>
    /// One statement of Spark's SQL. A query runs when its result is used. Any other statement is carried out before
    /// this returns.
    /// </summary>
    public static DataFrame Sql(this Engine engine, string statement)
    {
        FrameEngine frames = new(engine);
        List<SqlToken> tokens = SparkParser.Statement(statement);
        return new(
            frames,
            SparkDialect.IsQuery(tokens)
                ? new AmongViews(SparkParser.Query(statement), frames.Views.Now)
                : frames.Command(tokens)
        );
    }
}
