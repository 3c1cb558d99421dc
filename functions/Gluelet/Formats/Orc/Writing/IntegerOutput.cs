using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Gluelet.Columns;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>
/// Integers in the second version of the encoding. It makes direct and delta runs: the other two kinds save little.
/// </summary>
internal sealed class IntegerOutput(StreamKind kind, bool isSigned, Packing packing) : StreamOutput(kind, packing)
{
    /// <summary>A shorter stretch of equal steps is not worth the headers that it takes.</summary>
    private const int MinSteadyRun = 16;

    /// <summary>No step between such values overflows.</summary>
    private const long MaxStepped = 1L << 61;

    private readonly ByteBuffer _waiting = new();

    protected override long[] Skips => [0];

    /// <summary>Whole bytes and their simple fractions, which unpack fast and compress well.</summary>
    private static ReadOnlySpan<byte> AlignedWidths => [1, 2, 4, 8, 16, 24, 32, 40, 48, 56, 64];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(long value)
    {
        _waiting.AppendValue(value);
        if (_waiting.Length == OrcRules.MaxRunLength * sizeof(long))
            EndRun(isLast: false);
    }

    protected override void EndRun(bool isLast)
    {
        Span<long> values = MemoryMarshal.Cast<byte, long>(_waiting.Written);
        bool mayStep = !values.ContainsAnyExceptInRange(-MaxStepped, MaxStepped);
        int written = 0;
        for (int at = 0; at + MinSteadyRun <= values.Length; )
        {
            int count = SteadyCount(values[at..]);
            if (count < MinSteadyRun || !(mayStep || values[at] == values[at + 1]))
            {
                at += count - 1;
                continue;
            }

            WriteUneven(values[written..at], mayStep);
            StartDelta(values.Slice(at, count), widthCode: 0);
            written = at += count;
        }

        WriteUneven(values[written..], mayStep);
        _waiting.Clear();
        Spill();
    }

    private static int SteadyCount(ReadOnlySpan<long> values)
    {
        long step = values[1] - values[0];
        int count = 2;
        while (count < values.Length && values[count] - values[count - 1] == step)
            count++;
        return count;
    }

    /// <summary>A delta run takes its direction from its first step.</summary>
    private static bool IsMonotonic(ReadOnlySpan<long> values)
    {
        int direction = values.Length < 3 ? 0 : Math.Sign(values[1] - values[0]);
        for (int i = 2; i < values.Length && direction != 0; i++)
        {
            if ((values[i] - values[i - 1]) * direction < 0)
                return false;
        }

        return direction != 0;
    }

    private static int WidthOf(ReadOnlySpan<long> values)
    {
        long all = 0;
        foreach (long value in values)
            all |= value;
        byte needed = (byte)(64 - BitOperations.LeadingZeroCount((ulong)all));
        return AlignedWidths[AlignedWidths.IndexOfAnyInRange(needed, byte.MaxValue)];
    }

    private static int CodeOf(int width) => OrcRules.Widths.IndexOf((byte)width);

    /// <summary>Spoils the values.</summary>
    private void WriteUneven(Span<long> values, bool mayStep)
    {
        if (values.IsEmpty)
            return;
        if (mayStep && IsMonotonic(values))
        {
            for (int i = values.Length - 1; i >= 2; i--)
                values[i] = Math.Abs(values[i] - values[i - 1]);

            // The code of one bit stands for equal steps.
            int stepWidth = Math.Max(WidthOf(values[2..]), 2);
            StartDelta(values, CodeOf(stepWidth));
            Pack(values[2..], stepWidth);
            return;
        }

        for (int i = 0; isSigned && i < values.Length; i++)
            values[i] = (long)Varint.ToZigzag(values[i]);
        int width = WidthOf(values);
        WriteHeader(RunKind.Direct, CodeOf(width), values.Length);
        Pack(values, width);
    }

    private void StartDelta(ReadOnlySpan<long> values, int widthCode)
    {
        WriteHeader(RunKind.Delta, widthCode, values.Length);
        Varint.Write(isSigned ? Varint.ToZigzag(values[0]) : (ulong)values[0], Pending);
        Varint.WriteSigned(values[1] - values[0], Pending);
    }

    private void WriteHeader(RunKind run, int widthCode, int count) =>
        Pending.Append([(byte)(((int)run << 6) | (widthCode << 1) | ((count - 1) >> 8)), (byte)(count - 1)]);

    private void Pack(ReadOnlySpan<long> values, int width)
    {
        int length = (values.Length * width + 7) / 8;
        Span<byte> packed = Pending.Reserve(length);
        Pending.Length += length;
        if (width >= 8)
        {
            // Each store spills zeros over the next value's place, or into the buffer's slack.
            for (int i = 0; i < values.Length; i++)
                BinaryPrimitives.WriteInt64BigEndian(packed[(i * (width / 8))..], values[i] << (64 - width));
            return;
        }

        packed[..length].Clear();
        for (int i = 0, bit = 0; i < values.Length; i++, bit += width)
            packed[bit >> 3] |= (byte)(values[i] << (8 - width - (bit & 7)));
    }
}
