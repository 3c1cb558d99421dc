using Gluelet.Sql.Native;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Translation;
using Gluelet.Sql.Steps;

namespace Gluelet.Sql.Frames;

/// <summary>
/// A <see cref="DataFrame"/>'s rows in temporary Parquet files, from the first action that needs them.
/// </summary>
internal sealed class FrameCache : IDisposable
{
    private readonly Lock _filling = new();
    private ScratchFolder? _folder;
    private Query? _stored;

    public Query RowsOf(Relation plan, SparkQueries queries)
    {
        lock (_filling)
            return _stored ??= Fill(queries.Translate(plan), queries);
    }

    public void Dispose()
    {
        lock (_filling)
        {
            _folder?.Dispose();
            (_folder, _stored) = (null, null);
        }
    }

    private Query Fill(Query query, SparkQueries queries)
    {
        SqlSession session = queries.Session;
        using StagedRows files = new(
            _folder ??= new(),
            sourceBytes: long.MaxValue,
            session.WritersEnvironment.Budget,
            session.Cancel
        );
        using QueryRows rows = queries.Run(query.Sql);
        files.TrySetSchema(rows.Schema);
        new ResultCopy(rows, rows.Type, rows.Schema, files, _ => { }).Run(
            session.Environment.Budget.Workers,
            session.Cancel
        );
        return query with { Sql = files.Complete() };
    }
}
