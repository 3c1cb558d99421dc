using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Gluelet.Columns;

namespace Gluelet.Formats.Parquet.Fragments;

/// <summary>
/// Parquet's hybrid of run lengths and bit packing, for levels and dictionary indexes of 1 to 15 bits.
/// It never pads a packed group, so two encoded sequences can be joined by joining their bytes.
/// </summary>
internal static class RunEncoding
{
    public const int MaxBits = 15;

    private const int Group = 8;

    /// <summary>A shorter run costs more in headers than it saves.</summary>
    private const int MinRunBits = 48;

    public static void Write(ReadOnlySpan<ushort> values, int bits, ByteBuffer output)
    {
        int written = 0,
            at = 0;
        while (at + Group <= values.Length)
        {
            int run =
                Vector128.Create(values.Slice(at, Group)) == Vector128.Create(values[at]) ? RunAt(values, at) : Group;
            if (run > Group && (run * bits >= MinRunBits || at + run == values.Length))
            {
                Pack(values[written..at], bits, output);
                WriteRun(values[at], run, bits, output);
                written = at += run;
            }
            else
            {
                at += run / Group * Group;
            }
        }

        Pack(values[written..at], bits, output);
        while (at < values.Length)
        {
            int run = RunAt(values, at);
            WriteRun(values[at], run, bits, output);
            at += run;
        }
    }

    public static void WriteRun(int value, int count, int bits, ByteBuffer output)
    {
        Varint.Write(count << 1, output);
        output.Append((byte)value);
        if (bits > 8)
            output.Append((byte)(value >> 8));
    }

    /// <summary>Reads what this class wrote. <paramref name="values"/> has room for exactly that.</summary>
    /// <returns>The number of bytes that they took.</returns>
    public static int Read(ReadOnlySpan<byte> bytes, int bits, Span<ushort> values)
    {
        int at = 0;
        for (int count = 0; count < values.Length; )
        {
            int header = Varint.Read(bytes, ref at),
                length = header >>> 1;
            if ((header & 1) == 0)
            {
                values.Slice(count, length).Fill((ushort)(bytes[at++] | (bits > 8 ? bytes[at++] << 8 : 0)));
                count += length;
                continue;
            }

            for (int end = count + length * Group, held = 0, heldBits = 0; count < end; held >>= bits, heldBits -= bits)
            {
                for (; heldBits < bits; heldBits += 8)
                    held |= bytes[at++] << heldBits;
                values[count++] = (ushort)(held & ((1 << bits) - 1));
            }
        }

        return at;
    }

    private static int RunAt(ReadOnlySpan<ushort> values, int at) =>
        values[at..].IndexOfAnyExcept(values[at]) is > 0 and int length ? length : values.Length - at;

    private static void Pack(ReadOnlySpan<ushort> values, int bits, ByteBuffer output)
    {
        if (values.IsEmpty)
            return;
        int groups = values.Length / Group;
        Varint.Write((groups << 1) | 1, output);
        Span<byte> packed = output.Reserve(groups * bits);
        ReadOnlySpan<ulong> quads = MemoryMarshal.Cast<ushort, ulong>(values);
        for (int i = 0; i < groups; i++)
        {
            // The stores overrun the group, into the next one or the buffer's slack.
            ulong low = PackFour(quads[2 * i], bits),
                high = PackFour(quads[2 * i + 1], bits);
            BinaryPrimitives.WriteUInt64LittleEndian(packed[(i * bits)..], low | (high << (4 * bits)));
            if (bits > 8)
                BinaryPrimitives.WriteUInt64LittleEndian(packed[(i * bits + 8)..], high >> (64 - 4 * bits));
        }

        output.Length += groups * bits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong PackFour(ulong four, int bits)
    {
        ulong pairs = (four & 0x0000FFFF0000FFFF) | ((four & 0xFFFF0000FFFF0000) >> (16 - bits));
        return (uint)pairs | (pairs >> 32 << (2 * bits));
    }
}
