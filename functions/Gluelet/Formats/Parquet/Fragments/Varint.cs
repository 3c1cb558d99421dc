using System.Runtime.CompilerServices;
using Gluelet.Columns;

namespace Gluelet.Formats.Parquet.Fragments;

/// <summary>Unsigned LEB128.</summary>
internal static class Varint
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(int value, ByteBuffer output)
    {
        uint rest = (uint)value;
        for (; rest >= 0x80; rest >>= 7)
            output.Append((byte)(rest | 0x80));
        output.Append((byte)rest);
    }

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
}
