using Gluelet.Execution;
using Gluelet.Sql.Scripts;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Tokens;
using Gluelet.Transforms;

namespace Gluelet.Sql.Frames;

/// <summary>Gives each action of a <see cref="DataFrame"/> a session of its own.</summary>
internal sealed class FrameEngine(Engine engine)
{
    public Engine Engine => engine;

    public TemporaryViews Views { get; } =
        (engine.Environment.Sql as DuckDbEngine)?.Views
        ?? throw new InvalidJobException("a DataFrame needs an engine from WithSql()");

    public Task<T> RunAsync<T>(Func<SparkQueries, T> action, CancellationToken cancel, bool writes = false) =>
        Concurrently.OnOwnThreadAsync(() => Run(action, cancel, writes), cancel);

    /// <summary>It blocks.</summary>
    public T Run<T>(Func<SparkQueries, T> action, CancellationToken cancel, bool writes = false)
    {
        using SqlSession session = new(engine.Environment, cancel) { Writes = writes };
        TableViews tables = new(session, engine.Environment.SearchedCatalogs);
        try
        {
            DefaultDatabase.Use(session.Database);
            return action(new(session, tables));
        }
        catch (GlueletException failure)
            when (QueryFaults.Explain(failure, tables.Sources, SqlDialect.Spark) is GlueletException explained)
        {
            throw explained;
        }
    }

    /// <summary>Carries out a statement that is no query, and gives its result.</summary>
    public Relation Command(List<SqlToken> statement) =>
        RunAsync(queries => new SparkDialect(queries, Views).Run(statement), CancellationToken.None)
            .GetAwaiter()
            .GetResult()
        ?? new Select(From: null, new Aliased(Literal.Of(""), "result")) { Limit = 0 };
}
