using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Sql.Native;
using Gluelet.Types;
using static Gluelet.Sql.Native.Api;

namespace Gluelet.Sql.Vectors;

/// <summary>
/// Lists, maps and fixed arrays. DuckDB's lists may overlap or leave gaps, where Arrow's follow one another.
/// </summary>
internal sealed unsafe class ListCopier(VectorType? source, DataType type, VectorCopier elements) : VectorCopier(type)
{
    private readonly ByteBuffer _offsets = new();

    protected override ArrowBuffer[] Buffers => [new(_offsets.Memory)];

    protected override VectorCopier[] Children { get; } = [elements];

    public override void Clear()
    {
        base.Clear();
        _offsets.Reset<int>(1)[0] = 0;
    }

    protected override void CopyValues(nint vector, byte* validity, int start, int count)
    {
        bool isFixed = source!.Id == TypeId.Array;
        nint child = isFixed ? duckdb_array_vector_get_child(vector) : duckdb_list_vector_get_child(vector);
        long* entries = isFixed ? null : (long*)duckdb_vector_get_data(vector);
        int runStart = 0,
            runLength = 0;
        for (int i = start; i < start + count; i++)
        {
            (int offset, int length) =
                !IsValid(validity, i) ? (0, 0)
                : isFixed ? (i * source.ArrayLength, source.ArrayLength)
                : checked(((int)entries[2 * i], (int)entries[(2 * i) + 1]));
            if (length > 0 && offset != runStart + runLength)
            {
                CopyElements(child, runStart, runLength);
                (runStart, runLength) = (offset, 0);
            }

            runLength += length;
            _offsets.AppendValue(elements.Length + runLength);
        }

        CopyElements(child, runStart, runLength);
    }

    protected override void SkipValues(int count)
    {
        for (int i = 0; i < count; i++)
            _offsets.AppendValue(elements.Length);
    }

    private void CopyElements(nint child, int start, int count)
    {
        if (count == 0 || source!.Children[0].Id == TypeId.Null)
            elements.AppendNulls(count);
        else
            elements.Append(child, start, count);
    }
}
