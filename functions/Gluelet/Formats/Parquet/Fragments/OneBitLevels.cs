using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Gluelet.Columns;

namespace Gluelet.Formats.Parquet.Fragments;

/// <summary>
/// The fast path for a top-level column with nulls. Its definition levels are the rows' validity bits themselves, so
/// they are gathered eight at a time, and only the rows with a value are visited.
/// </summary>
internal static unsafe class OneBitLevels
{
    private const int Group = 8;

    /// <summary>With fewer values or nulls than one in so many, runs take less room than bits.</summary>
    private const int RunsPayBelow = 64;

    public static bool Suit(int nulls, int length) => Math.Min(nulls, length - nulls) >= length / RunsPayBelow;

    /// <summary>Appends the levels, and returns the number of rows that it put in <paramref name="found"/>.</summary>
    /// <param name="found">Has a place for each row.</param>
    public static int Write(ReadOnlySpan<int> rows, ReadOnlySpan<byte> validity, Span<int> found, ByteBuffer output)
    {
        int groups = rows.Length / Group;
        if (groups > 0)
            Varint.Write((groups << 1) | 1, output);
        Span<byte> levels = output.Reserve(groups);
        Gather(rows, validity, levels[..groups]);
        levels.Slice(groups, sizeof(ulong)).Clear();
        int count = 0;
        for (int group = 0; group < groups; group += sizeof(ulong))
        {
            for (ulong bits = BitConverter.ToUInt64(levels[group..]); bits != 0; bits &= bits - 1)
                found[count++] = rows[group * Group + BitOperations.TrailingZeroCount(bits)];
        }

        output.Length += groups;
        foreach (int row in rows[(groups * Group)..])
        {
            int level = ArrayAccess.Bit(validity, row);
            RunEncoding.WriteRun(level, count: 1, bits: 1, output);
            found[count] = row;
            count += level;
        }

        return count;
    }

    private static void Gather(ReadOnlySpan<int> rows, ReadOnlySpan<byte> validity, Span<byte> levels)
    {
        // A vector reads whole words of the bitmap, so that must end with one.
        if (!Avx2.IsSupported || validity.Length % sizeof(int) != 0)
        {
            levels.Clear();
            for (int i = 0; i < levels.Length * Group; i++)
                levels[i / Group] |= (byte)(ArrayAccess.Bit(validity, rows[i]) << (i % Group));
            return;
        }

        fixed (byte* bitmap = validity)
        {
            for (int group = 0; group < levels.Length; group++)
            {
                Vector256<int> eight = Vector256.Create(rows[(group * Group)..]);
                Vector256<int> words = Avx2.GatherVector256((int*)bitmap, eight >> 5, sizeof(int));
                Vector256<uint> toTop = (~eight & Vector256.Create(31)).AsUInt32();
                levels[group] = (byte)Avx2.ShiftLeftLogicalVariable(words, toTop).ExtractMostSignificantBits();
            }
        }
    }
}
