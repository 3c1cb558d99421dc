using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Types;
using static Gluelet.Sql.Native.Api;

namespace Gluelet.Sql.Vectors;

internal sealed unsafe class BooleanCopier() : VectorCopier(DataType.Boolean)
{
    private readonly ByteBuffer _bits = new();

    protected override ArrowBuffer[] Buffers => [new(_bits.Memory)];

    public override void Clear()
    {
        base.Clear();
        _bits.Clear();
    }

    protected override void CopyValues(nint vector, byte* validity, int start, int count)
    {
        SkipValues(count);
        byte* values = (byte*)duckdb_vector_get_data(vector) + start;
        for (int i = 0; i < count; i++)
        {
            if (values[i] != 0)
                ArrayAccess.SetBit(_bits.Written, Length + i);
        }
    }

    protected override void SkipValues(int count) => Extend(_bits, Length, count, set: false);
}
