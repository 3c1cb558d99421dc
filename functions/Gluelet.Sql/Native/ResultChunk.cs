using Apache.Arrow;
using Gluelet.Sql.Vectors;

namespace Gluelet.Sql.Native;

/// <summary>Some rows of a result, in DuckDB's memory until they are moved.</summary>
internal sealed class ResultChunk(nint handle)
{
    private nint _handle = handle;

    /// <summary>The array is valid until the copier is next used.</summary>
    public ArrayData MoveTo(StructCopier copier)
    {
        try
        {
            copier.Clear();
            copier.AppendChunk(_handle);
            return copier.Build();
        }
        finally
        {
            Api.duckdb_destroy_data_chunk(ref _handle);
        }
    }
}
