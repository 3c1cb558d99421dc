using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Sql.Native;
using Gluelet.Time;
using Gluelet.Types;
using static Gluelet.Sql.Native.Api;

namespace Gluelet.Sql.Vectors;

/// <summary>
/// Strings and binary, and as DuckDB's text the types that Spark lacks: enum, UUID, time and interval.
/// </summary>
internal sealed unsafe class BytesCopier(VectorType? source, DataType type) : VectorCopier(type)
{
    private const int SlotBytes = 16;
    private const int InlineBytes = 12;

    private readonly ByteBuffer _offsets = new();
    private readonly ByteBuffer _bytes = new();

    protected override ArrowBuffer[] Buffers => [new(_offsets.Memory), new(_bytes.Memory)];

    public override void Clear()
    {
        base.Clear();
        _offsets.Reset<int>(1)[0] = 0;
        _bytes.Clear();
    }

    protected override void CopyValues(nint vector, byte* validity, int start, int count)
    {
        byte* data = (byte*)duckdb_vector_get_data(vector);
        bool isBytes = source!.Id is TypeId.Varchar or TypeId.Blob or TypeId.Geometry;
        for (int i = start; i < start + count; i++)
        {
            if (IsValid(validity, i))
            {
                if (isBytes)
                    _bytes.Append(BytesIn(data + ((long)i * SlotBytes)));
                else
                    _bytes.Append(TextAt(data, i));
            }

            _offsets.AppendValue(_bytes.Length);
        }
    }

    protected override void SkipValues(int count)
    {
        for (int i = 0; i < count; i++)
            _offsets.AppendValue(_bytes.Length);
    }

    /// <summary>
    /// <c>duckdb_string_t</c>: a length, and then the bytes if they fit, or else four of them and a pointer.
    /// </summary>
    private static ReadOnlySpan<byte> BytesIn(byte* slot) =>
        new(*(int*)slot <= InlineBytes ? slot + 4 : *(byte**)(slot + 8), *(int*)slot);

    /// <summary>DuckDB flips the top bit, so that UUIDs sort as signed numbers.</summary>
    private static string UuidOf(ulong upper, ulong lower) =>
        Guid.ParseExact($"{upper ^ (1UL << 63):x16}{lower:x16}", "N").ToString();

    private string TextAt(byte* data, int i) =>
        source!.Storage switch
        {
            TypeId.UTinyInt => source.Labels[data[i]],
            TypeId.USmallInt => source.Labels[((ushort*)data)[i]],
            TypeId.UInteger => source.Labels[((int*)data)[i]],
            TypeId.Integer => DurationText.Interval(months: ((int*)data)[i], days: 0, micros: 0),
            TypeId.BigInt => DurationText.Interval(((long*)data)[i]),
            TypeId.Uuid => UuidOf(((ulong*)data)[(2 * i) + 1], ((ulong*)data)[2 * i]),
            TypeId.Time => DurationText.Clock(((long*)data)[i], 1000_000),
            TypeId.TimeNs => DurationText.Clock(((long*)data)[i], 1000_000_000),
            TypeId.TimeTz => DurationText.ClockWithOffset(((long*)data)[i]),
            _ => DurationText.Interval(((int*)data)[4 * i], ((int*)data)[(4 * i) + 1], ((long*)data)[(2 * i) + 1]),
        };
}
