using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Sql.Parquet;
using Gluelet.Sql.Steps;
using Gluelet.Transforms;

namespace Gluelet.Sql;

/// <summary>Costs nothing until it is used.</summary>
internal sealed class DuckDbEngine : ISqlEngine, ISqlSteps
{
    public bool PassesOn(string query, string column) => PlainSelect.Parse(query)?.PassesOn(column) == true;

    public IStep OpenStep(SqlTransform transform, IRowSink next, TransformContext context) =>
        new SqlStep(transform, next, context);

    public ReadResult ReadParquet(ParquetSource options, ReadRequest request, IRowSink sink)
    {
        using ParquetRead read = new(options, request);
        return read.Run(sink);
    }
}
