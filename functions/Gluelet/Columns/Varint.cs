using System.Runtime.CompilerServices;

namespace Gluelet.Columns;

/// <summary>LEB128, as Parquet, ORC, Avro and Protocol Buffers have it. Signed numbers go by way of zigzag.</summary>
internal static class Varint
{
    public const int MaxBytes = 10;

    public static ulong ToZigzag(long value) => (ulong)((value << 1) ^ (value >> 63));

    public static long FromZigzag(ulong value) => (long)(value >> 1) ^ -(long)(value & 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(int value, ByteBuffer output) => Write((ulong)(uint)value, output);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(ulong value, ByteBuffer output)
    {
        for (; value >= 0x80; value >>= 7)
            output.Append((byte)(value | 0x80));
        output.Append((byte)value);
    }

    public static void WriteSigned(long value, ByteBuffer output) => Write(ToZigzag(value), output);

    /// <summary>For bytes of our own making.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Read(ReadOnlySpan<byte> bytes, ref int at)
    {
        int value = 0;
        for (int shift = 0; ; shift += 7)
        {
            byte next = bytes[at++];
            value |= (next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }
    }

    /// <exception cref="InvalidDataException">The number is cut short, or too long.</exception>
    public static ulong ReadChecked(ReadOnlySpan<byte> bytes, ref int at)
    {
        ulong value = 0;
        for (int shift = 0; shift < 64 && at < bytes.Length; shift += 7)
        {
            byte next = bytes[at++];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }

        throw new InvalidDataException("a number is cut short, or has too many bytes");
    }
}
