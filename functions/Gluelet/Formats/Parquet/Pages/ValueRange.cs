using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Gluelet.Columns;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Layout;
using Parquet.Meta;
using Type = Parquet.Meta.Type;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>
/// The least and greatest value of a page or a chunk. Engines skip rows by them, so where in doubt they are left out.
/// </summary>
internal sealed class ValueRange
{
    /// <summary>Longer bounds would swell the footer.</summary>
    private const int MaxBoundBytes = 256;

    private readonly ByteBuffer _min = new();
    private readonly ByteBuffer _max = new();
    private readonly ByteBuffer _plainBounds = new();
    private PhysicalType _type;
    private bool _hasValues;

    /// <summary>Some engines sort NaN above every number and others nowhere, so no bounds suit them all.</summary>
    private bool _hasNaN;

    public void Start(PhysicalType type) => (_type, _hasValues, _hasNaN) = (type, false, false);

    /// <param name="plain">In a <see cref="ByteBuffer"/>.</param>
    public void Add(ReadOnlySpan<byte> plain)
    {
        if (plain.IsEmpty)
            return;
        switch (_type.Kind)
        {
            case Type.BOOLEAN:
                AddNumbers<byte>(plain);
                break;
            case Type.INT32:
                AddNumbers<int>(plain);
                break;
            case Type.INT64:
                AddNumbers<long>(plain);
                break;
            case Type.FLOAT:
                AddNumbers<float>(plain);
                break;
            case Type.DOUBLE:
                AddNumbers<double>(plain);
                break;
            default:
                AddBytes(plain);
                break;
        }

        _hasValues = true;
    }

    /// <summary>Grows to hold another range of the same type.</summary>
    public void Add(ValueRange other)
    {
        if (!other._hasValues)
            return;
        Add(other.PlainBounds());
        _hasNaN |= other._hasNaN;
    }

    /// <summary>It must hold a value.</summary>
    public void WriteTo(ByteBuffer output)
    {
        ReadOnlySpan<byte> bounds = PlainBounds();
        output.AppendValue(_hasNaN);
        output.AppendValue(bounds.Length);
        output.Append(bounds);
    }

    /// <summary>Becomes the range that <see cref="WriteTo"/> wrote, and returns what follows that.</summary>
    public ReadOnlySpan<byte> ReadFrom(ReadOnlySpan<byte> stored, PhysicalType type)
    {
        int end = sizeof(bool);
        _plainBounds.Clear();
        _plainBounds.Append(PlainValues.Next(stored, width: 0, ref end));
        Start(type);
        Add(_plainBounds.Written);
        _hasNaN = stored[0] != 0;
        return stored[end..];
    }

    public Statistics ToStatistics(long nulls) =>
        _hasValues && !_hasNaN && Math.Max(_min.Length, _max.Length) <= MaxBoundBytes
            ? new()
            {
                NullCount = nulls,
                MinValue = _min.Written.ToArray(),
                MaxValue = _max.Written.ToArray(),
            }
            : new() { NullCount = nulls };

    private ReadOnlySpan<byte> PlainBounds()
    {
        _plainBounds.Clear();
        AppendPlain(_min.Written);
        AppendPlain(_max.Written);
        return _plainBounds.Written;
    }

    private void AppendPlain(ReadOnlySpan<byte> bound)
    {
        if (_type.Width == 0)
            _plainBounds.AppendValue(bound.Length);
        _plainBounds.Append(bound);
    }

    private void AddNumbers<T>(ReadOnlySpan<byte> plain)
        where T : unmanaged, INumber<T>
    {
        T min = MemoryMarshal.Read<T>(_hasValues ? _min.Written : plain),
            max = MemoryMarshal.Read<T>(_hasValues ? _max.Written : plain);
        bool hasNaN = false;
        foreach (T value in MemoryMarshal.Cast<byte, T>(plain))
        {
            if (value < min)
                min = value;
            if (value > max)
                max = value;
            hasNaN |= T.IsNaN(value);
        }

        // The format asks for a range from -0.0 or to +0.0, so that it holds both.
        _min.Reset<T>(1)[0] = T.IsZero(min) ? -T.Zero : min;
        _max.Reset<T>(1)[0] = T.IsZero(max) ? T.Zero : max;
        _hasNaN |= hasNaN;
    }

    private void AddBytes(ReadOnlySpan<byte> plain)
    {
        int width = _type.Width,
            at = 0;
        ReadOnlySpan<byte> min = _hasValues ? _min.Written : PlainValues.Next(plain, width, ref at),
            max = _hasValues ? _max.Written : min;
        while (at < plain.Length)
        {
            ReadOnlySpan<byte> value = PlainValues.Next(plain, width, ref at);
            if (Compare(value, max, isSigned: width != 0) > 0)
                max = value;
            else if (Compare(value, min, isSigned: width != 0) < 0)
                min = value;
        }

        Keep(min, _min);
        Keep(max, _max);
    }

    /// <summary>Text is ordered by its UTF-8 bytes. A decimal is big-endian two's complement.</summary>
    /// <remarks>Both lie in a <see cref="ByteBuffer"/>, whose slack allows the wide loads.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Compare(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b, bool isSigned)
    {
        if (isSigned && a[0] != b[0])
            return (sbyte)a[0] - (sbyte)b[0];
        uint same = Vector256
            .Equals(
                Vector256.LoadUnsafe(in MemoryMarshal.GetReference(a)),
                Vector256.LoadUnsafe(in MemoryMarshal.GetReference(b))
            )
            .ExtractMostSignificantBits();
        int first = BitOperations.TrailingZeroCount(~same);
        return first < Math.Min(Math.Min(a.Length, b.Length), Vector256<byte>.Count)
            ? a[first] - b[first]
            : a.SequenceCompareTo(b);
    }

    /// <summary>One byte over the limit is enough to order a long value against every short one.</summary>
    private static void Keep(ReadOnlySpan<byte> value, ByteBuffer bound)
    {
        bound.Clear();
        bound.Append(value[..Math.Min(value.Length, MaxBoundBytes + 1)]);
    }
}
