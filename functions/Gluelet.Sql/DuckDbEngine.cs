using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Sql.Parquet;

namespace Gluelet.Sql;

/// <summary>Costs nothing until it is used.</summary>
internal sealed class DuckDbEngine : ISqlEngine
{
    public ReadResult ReadParquet(ParquetSource options, ReadRequest request, IRowSink sink)
    {
        using ParquetRead read = new(options, request, sink);
        return read.Run();
    }
}
