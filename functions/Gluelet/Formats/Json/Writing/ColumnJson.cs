using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Writing;

/// <summary>
/// Writes values of any column in the default style, and keeps a writer for each type that it meets. It serves one
/// thread.
/// </summary>
internal sealed class ColumnJson
{
    private readonly Dictionary<DataType, JsonValueWriter> _writers = new(ReferenceEqualityComparer.Instance);

    public void Write(Column column, int index, ByteBuffer output)
    {
        if (!_writers.TryGetValue(column.Type, out JsonValueWriter? writer))
            _writers[column.Type] = writer = new(column.Type, new());
        writer.Write(column.Data, index, output);
    }
}
