using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Gluelet.Formats.Json.Tokens;

internal enum VectorWidth
{
    Bits128 = 128,
    Bits256 = 256,
    Bits512 = 512,
}

/// <summary>
/// The operations that <see cref="TextIndex"/> needs. .NET has no public interface over its vector types.
/// </summary>
internal unsafe interface IByteVector<TSelf>
    where TSelf : struct, IByteVector<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf Load(byte* source);

    /// <summary>Sixteen bytes, repeated across the vector.</summary>
    static abstract TSelf Repeat(Vector128<byte> lane);

    static abstract TSelf operator &(TSelf a, TSelf b);

    static abstract TSelf operator |(TSelf a, TSelf b);

    static abstract TSelf operator ^(TSelf a, TSelf b);

    /// <summary>Stops at zero.</summary>
    static abstract TSelf operator -(TSelf a, TSelf b);

    TSelf IsEqualTo(TSelf other);

    TSelf HighNibbles();

    /// <summary>Looks each index, which is below 16, up in this repeated table.</summary>
    TSelf Lookup(TSelf indexes);

    ulong TopBits();
}

internal readonly unsafe struct Bytes128(Vector128<byte> value) : IByteVector<Bytes128>
{
    private readonly Vector128<byte> _value = value;

    public static int Count => 16;

    public static Bytes128 Load(byte* source) => new(Vector128.Load(source));

    public static Bytes128 Repeat(Vector128<byte> lane) => new(lane);

    public static Bytes128 operator &(Bytes128 a, Bytes128 b) => new(a._value & b._value);

    public static Bytes128 operator |(Bytes128 a, Bytes128 b) => new(a._value | b._value);

    public static Bytes128 operator ^(Bytes128 a, Bytes128 b) => new(a._value ^ b._value);

    public static Bytes128 operator -(Bytes128 a, Bytes128 b) => new(Vector128.SubtractSaturate(a._value, b._value));

    public Bytes128 IsEqualTo(Bytes128 other) => new(Vector128.Equals(_value, other._value));

    public Bytes128 HighNibbles() => new(_value >>> 4);

    public Bytes128 Lookup(Bytes128 indexes) => new(Vector128.ShuffleNative(_value, indexes._value));

    public ulong TopBits() => _value.ExtractMostSignificantBits();
}

internal readonly unsafe struct Bytes256(Vector256<byte> value) : IByteVector<Bytes256>
{
    private readonly Vector256<byte> _value = value;

    public static int Count => 32;

    public static Bytes256 Load(byte* source) => new(Vector256.Load(source));

    public static Bytes256 Repeat(Vector128<byte> lane) => new(Vector256.Create(lane));

    public static Bytes256 operator &(Bytes256 a, Bytes256 b) => new(a._value & b._value);

    public static Bytes256 operator |(Bytes256 a, Bytes256 b) => new(a._value | b._value);

    public static Bytes256 operator ^(Bytes256 a, Bytes256 b) => new(a._value ^ b._value);

    public static Bytes256 operator -(Bytes256 a, Bytes256 b) => new(Vector256.SubtractSaturate(a._value, b._value));

    public Bytes256 IsEqualTo(Bytes256 other) => new(Vector256.Equals(_value, other._value));

    public Bytes256 HighNibbles() => new(_value >>> 4);

    public Bytes256 Lookup(Bytes256 indexes) =>
        new(Avx2.IsSupported ? Avx2.Shuffle(_value, indexes._value) : Vector256.Shuffle(_value, indexes._value));

    public ulong TopBits() => _value.ExtractMostSignificantBits();
}

internal readonly unsafe struct Bytes512(Vector512<byte> value) : IByteVector<Bytes512>
{
    private readonly Vector512<byte> _value = value;

    public static int Count => 64;

    public static Bytes512 Load(byte* source) => new(Vector512.Load(source));

    public static Bytes512 Repeat(Vector128<byte> lane) => new(Vector512.Create(lane));

    public static Bytes512 operator &(Bytes512 a, Bytes512 b) => new(a._value & b._value);

    public static Bytes512 operator |(Bytes512 a, Bytes512 b) => new(a._value | b._value);

    public static Bytes512 operator ^(Bytes512 a, Bytes512 b) => new(a._value ^ b._value);

    public static Bytes512 operator -(Bytes512 a, Bytes512 b) => new(Vector512.SubtractSaturate(a._value, b._value));

    public Bytes512 IsEqualTo(Bytes512 other) => new(Vector512.Equals(_value, other._value));

    public Bytes512 HighNibbles() => new(_value >>> 4);

    public Bytes512 Lookup(Bytes512 indexes) =>
        new(
            Avx512BW.IsSupported ? Avx512BW.Shuffle(_value, indexes._value) : Vector512.Shuffle(_value, indexes._value)
        );

    public ulong TopBits() => _value.ExtractMostSignificantBits();
}
