using Apache.Arrow;
using Apache.Arrow.Types;
using Gluelet.Columns;
using Gluelet.Types;
using static Gluelet.Sql.Native.Api;
using MapType = Gluelet.Types.MapType;
using StructType = Gluelet.Types.StructType;

namespace Gluelet.Sql.Vectors;

/// <summary>
/// Copies runs of a flat DuckDB vector into the reused buffers of one Arrow column.
/// DuckDB's own Arrow export can neither widen a type nor fill in a field that the vector lacks.
/// </summary>
internal abstract unsafe class VectorCopier(DataType type)
{
    private readonly IArrowType _arrowType = ArrowTypes.From(type);
    private readonly ByteBuffer _validity = new();
    private int _nulls;

    public int Length { get; private set; }

    protected virtual ArrowBuffer[] Buffers => [];

    protected virtual VectorCopier[] Children => [];

    /// <param name="source">Null for a field that the vectors lack. Its copier is only given nulls.</param>
    public static VectorCopier For(VectorType? source, DataType type) =>
        type switch
        {
            StructType row => new StructCopier(source, row),
            ArrayType array => new ListCopier(source, type, For(source?.Children[0], array.Element)),
            MapType map => new ListCopier(
                source,
                type,
                new StructCopier(source?.Children[0], new([new("key", map.Key), new("value", map.Value)]))
            ),
            { Kind: TypeKind.String or TypeKind.Binary } => new BytesCopier(source, type),
            { Kind: TypeKind.Boolean } => new BooleanCopier(),
            _ => new NumberCopier(source, type),
        };

    public void Append(nint vector, int start, int count)
    {
        byte* validity = duckdb_vector_get_validity(vector);
        int first = Length;
        Extend(_validity, first, count, set: true);
        if (validity is not null)
        {
            Span<byte> bits = _validity.Written;
            for (int i = 0; i < count; i++)
            {
                if (IsValid(validity, start + i))
                    continue;
                ArrayAccess.ClearBit(bits, first + i);
                _nulls++;
            }
        }

        CopyValues(vector, validity, start, count);
        Length += count;
    }

    public void AppendNulls(int count)
    {
        Extend(_validity, Length, count, set: false);
        SkipValues(count);
        _nulls += count;
        Length += count;
    }

    public virtual void Clear()
    {
        _validity.Clear();
        (Length, _nulls) = (0, 0);
        foreach (VectorCopier child in Children)
            child.Clear();
    }

    public ArrayData Build() =>
        new(
            _arrowType,
            Length,
            _nulls,
            0,
            (ArrowBuffer[])[new(_validity.Memory), .. Buffers],
            (ArrayData[])[.. Children.Select(child => child.Build())]
        );

    protected static bool IsValid(byte* validity, int index) =>
        validity is null || ((validity[index >> 3] >> (index & 7)) & 1) != 0;

    /// <summary>Adds equal bits to a bitmap of <paramref name="length"/> bits.</summary>
    protected static void Extend(ByteBuffer bitmap, int length, int count, bool set)
    {
        if (length % 8 != 0)
        {
            int unused = 0xFF << (length % 8);
            bitmap.Written[^1] = (byte)(set ? bitmap.Written[^1] | unused : bitmap.Written[^1] & ~unused);
        }

        Take(bitmap, ((length + count + 7) / 8) - bitmap.Length).Fill(set ? byte.MaxValue : default);
    }

    protected static Span<byte> Take(ByteBuffer buffer, int bytes)
    {
        Span<byte> room = buffer.Reserve(bytes)[..bytes];
        buffer.Length += bytes;
        return room;
    }

    /// <summary>Counts rows that have no vector of their own, and no nulls.</summary>
    protected void AppendPresent(int count)
    {
        Extend(_validity, Length, count, set: true);
        Length += count;
    }

    /// <summary>A null slot of the vector holds anything at all.</summary>
    protected abstract void CopyValues(nint vector, byte* validity, int start, int count);

    protected abstract void SkipValues(int count);
}
