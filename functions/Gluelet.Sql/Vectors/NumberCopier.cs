using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Sql.Native;
using Gluelet.Time;
using Gluelet.Types;
using static Gluelet.Sql.Native.Api;

namespace Gluelet.Sql.Vectors;

/// <summary>
/// Numbers, dates and timestamps, widened to the column's type. A value that the type cannot hold is refused.
/// </summary>
internal sealed unsafe class NumberCopier(VectorType? source, DataType type) : VectorCopier(type)
{
    private static readonly Int128 s_decimalLimit = DecimalType.PowerOfTen(DecimalType.MaxPrecision);

    private readonly ByteBuffer _values = new();
    private readonly int _width = ColumnBuilder.WidthOf(type);
    private readonly DataType _type = type;

    protected override ArrowBuffer[] Buffers => [new(_values.Memory)];

    public override void Clear()
    {
        base.Clear();
        _values.Clear();
    }

    protected override void CopyValues(nint vector, byte* validity, int start, int count)
    {
        void* data = duckdb_vector_get_data(vector);
        Span<byte> target = Take(_values, count * _width);
        if (source is { Storage: TypeId.Integer, Id: TypeId.TinyInt or TypeId.SmallInt })
            RequireFit(new((int*)data + start, count), validity, start);
        switch (source!.Storage)
        {
            case TypeId.TinyInt:
                Widen<sbyte>(data, start, target);
                break;
            case TypeId.UTinyInt:
                Widen<byte>(data, start, target);
                break;
            case TypeId.SmallInt:
                Widen<short>(data, start, target);
                break;
            case TypeId.USmallInt:
                Widen<ushort>(data, start, target);
                break;
            case TypeId.Integer or TypeId.Date:
                Widen<int>(data, start, target);
                break;
            case TypeId.UInteger:
                Widen<uint>(data, start, target);
                break;
            case TypeId.UBigInt:
                Widen<ulong>(data, start, target);
                break;
            case TypeId.HugeInt or TypeId.UHugeInt:
                Widen<Int128>(data, start, target);
                break;
            case TypeId.Float:
                Widen<float>(data, start, target);
                break;
            case TypeId.Double:
                Widen<double>(data, start, target);
                break;
            default:
                Widen<long>(data, start, target);
                break;
        }

        if (_type is DecimalType digits)
            Rescale(MemoryMarshal.Cast<byte, Int128>(target), digits, validity, start);
        else if (_type.Kind is TypeKind.Timestamp or TypeKind.TimestampNtz)
            ToMicroseconds(MemoryMarshal.Cast<byte, long>(target), validity, start);
        else if (_type.Kind is TypeKind.Date)
            RefuseInfinity(MemoryMarshal.Cast<byte, int>(target), validity, start);
        if (source.Calendar is JulianCalendar calendar)
            Rebase(target, calendar, validity, start);
    }

    protected override void SkipValues(int count) => Take(_values, count * _width).Clear();

    private static void Convert<TFrom, TTo>(TFrom* values, Span<byte> target)
        where TFrom : unmanaged, INumber<TFrom>
        where TTo : unmanaged, INumber<TTo>
    {
        for (int i = 0; i < target.Length / sizeof(TTo); i++)
            MemoryMarshal.Write(
                target[(i * sizeof(TTo))..],
                TTo.CreateTruncating(Unsafe.ReadUnaligned<TFrom>(values + i))
            );
    }

    private void Widen<T>(void* data, int start, Span<byte> target)
        where T : unmanaged, INumber<T>
    {
        T* values = (T*)data + start;
        if (sizeof(T) == _width)
            new ReadOnlySpan<byte>(values, target.Length).CopyTo(target);
        else if (_width == sizeof(sbyte))
            Convert<T, sbyte>(values, target);
        else if (_width == sizeof(short))
            Convert<T, short>(values, target);
        else if (_width == sizeof(int))
            Convert<T, int>(values, target);
        else if (_width == sizeof(long))
            Convert<T, long>(values, target);
        else
            Convert<T, Int128>(values, target);
    }

    private void RequireFit(ReadOnlySpan<int> values, byte* validity, int start)
    {
        for (int i = 0; i < values.Length; i++)
        {
            int narrowed = source!.Id == TypeId.TinyInt ? (sbyte)values[i] : (short)values[i];
            if (narrowed != values[i] && IsValid(validity, start + i))
                throw source.Refusal($"holds {values[i]}, which the table's {TypeSpelling.Ddl(_type)} cannot hold");
        }
    }

    private void Rebase(Span<byte> values, JulianCalendar calendar, byte* validity, int start)
    {
        Span<int> days = MemoryMarshal.Cast<byte, int>(values);
        Span<long> times = MemoryMarshal.Cast<byte, long>(values);
        for (int i = 0; i < values.Length / _width; i++)
        {
            if (!IsValid(validity, start + i))
                continue;
            if (_type.Kind == TypeKind.Date)
                days[i] = (int)JulianCalendar.RebaseDays(days[i]);
            else
                times[i] = calendar.RebaseMicroseconds(times[i]);
        }
    }

    private void Rescale(Span<Int128> values, DecimalType digits, byte* validity, int start)
    {
        int shift = digits.Scale - (source!.Digits?.Scale ?? 0);
        if (shift == 0 && source.Id is not (TypeId.HugeInt or TypeId.UHugeInt))
            return;
        Int128 factor = DecimalType.PowerOfTen(shift),
            below = source.Id == TypeId.UHugeInt ? -1 : -s_decimalLimit;
        for (int i = 0; i < values.Length; i++)
        {
            if (IsValid(validity, start + i) && (values[i] >= s_decimalLimit || values[i] <= below))
                throw source.Refusal(
                    $"holds an integer of more than {DecimalType.MaxPrecision} digits. In a query, cast it to VARCHAR"
                );
            values[i] *= factor;
        }
    }

    private void ToMicroseconds(Span<long> values, byte* validity, int start)
    {
        RefuseInfinity(values, validity, start);
        if (source!.Id is TypeId.Timestamp or TypeId.TimestampTz)
            return;
        for (int i = 0; i < values.Length; i++)
        {
            if (!IsValid(validity, start + i))
                continue;
            (long micros, long nanos) =
                source.Id == TypeId.TimestampNs
                    ? Math.DivRem(values[i], 1000)
                    : (values[i] * (source.Id == TypeId.TimestampS ? 1000_000 : 1000), 0);
            if (nanos != 0 && !source.DropsNanoseconds)
                throw source.Refusal(
                    "holds nanoseconds, and a timestamp has microseconds. To drop them, "
                        + "set truncateNanoseconds on a Parquet source, or cast it to TIMESTAMP in a query"
                );
            values[i] = nanos < 0 ? micros - 1 : micros;
        }
    }

    /// <summary>DuckDB spells the infinities as the largest number and its negative.</summary>
    private void RefuseInfinity<T>(Span<T> values, byte* validity, int start)
        where T : INumber<T>, IMinMaxValue<T>
    {
        for (int i = 0; i < values.Length; i++)
        {
            if ((values[i] == T.MaxValue || values[i] == -T.MaxValue) && IsValid(validity, start + i))
                throw source!.Refusal(
                    "holds an infinite date or time, which a table cannot hold. In a query, cast it to VARCHAR"
                );
        }
    }
}
