using Gluelet.Columns;
using Gluelet.Formats.Parquet;

namespace Gluelet.Formats;

/// <summary>The work that is left to DuckDB, which the engine does not reference.</summary>
internal interface ISqlEngine
{
    /// <summary>As <see cref="ISourceFormat.Read"/>.</summary>
    ReadResult ReadParquet(ParquetSource options, ReadRequest request, IRowSink sink);
}
