using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Sql.Parquet;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Steps;
using Gluelet.Transforms;

namespace Gluelet.Sql;

/// <summary>Costs nothing until it is used.</summary>
internal sealed class DuckDbEngine : ISqlEngine, ISqlSteps
{
    /// <summary>Those of the C# API.</summary>
    public TemporaryViews Views { get; } = new();

    /// <summary>A plain query's tokens tell the same in both dialects, unless a string holds a quote.</summary>
    public bool PassesOn(SqlTransform transform, string column) =>
        (transform.Dialect is SqlDialect.DuckDb || !transform.Query.AsSpan().ContainsAny('\\', '"'))
        && PlainSelect.Parse(transform.Query)?.PassesOn(column) == true;

    public IStep OpenStep(SqlTransform transform, IRowSink next, TransformContext context) =>
        new SqlStep(
            transform.Dialect is SqlDialect.Spark ? new SparkStepQuery(transform) : new DuckDbStepQuery(transform),
            next,
            context
        );

    public IStep OpenStep(JoinTransform transform, IRowSink next, TransformContext context) =>
        new SqlStep(new JoinQuery(transform, context), next, context);

    public ReadResult ReadParquet(ParquetSource options, ReadRequest request, IRowSink sink)
    {
        using ParquetRead read = new(options, request);
        return read.Run(sink);
    }
}
