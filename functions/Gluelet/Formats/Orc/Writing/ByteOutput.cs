using Gluelet.Columns;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>Bytes in runs.</summary>
internal class ByteOutput(StreamKind kind, Packing packing) : StreamOutput(kind, packing)
{
    private const int MinRepeats = 3;
    private const int MaxRepeats = 127 + MinRepeats;
    private const int MaxLiterals = 128;

    /// <summary>They wait until their group ends.</summary>
    public ByteBuffer Values { get; } = new();

    protected override long[] Skips => [0];

    protected override void EndRun(bool isLast)
    {
        for (ReadOnlySpan<byte> rest = Values.Written; !rest.IsEmpty; )
            rest = rest[(StartsWithRepeats(rest) ? WriteRepeats(rest) : WriteLiterals(rest))..];
        Values.Clear();
    }

    private static bool StartsWithRepeats(ReadOnlySpan<byte> bytes) =>
        bytes is [byte first, byte second, byte third, ..] && first == second && second == third;

    private int WriteRepeats(ReadOnlySpan<byte> bytes)
    {
        bytes = bytes[..Math.Min(bytes.Length, MaxRepeats)];
        int count = bytes.IndexOfAnyExcept(bytes[0]) is >= 0 and int other ? other : bytes.Length;
        Pending.Append([(byte)(count - MinRepeats), bytes[0]]);
        return count;
    }

    private int WriteLiterals(ReadOnlySpan<byte> bytes)
    {
        int count = 1;
        while (count < Math.Min(bytes.Length, MaxLiterals) && !StartsWithRepeats(bytes[count..]))
            count++;
        Pending.Append((byte)-count);
        Pending.Append(bytes[..count]);
        return count;
    }
}

/// <summary>Bits, packed into bytes from the top. A byte may straddle two groups.</summary>
internal sealed class BitOutput(StreamKind kind, Packing packing) : ByteOutput(kind, packing)
{
    private int _bits;
    private int _count;

    protected override long[] Skips => [0, _count];

    public void Write(ReadOnlySpan<bool> bits)
    {
        foreach (bool bit in bits)
            Write(bit);
    }

    public void Repeat(bool bit, int count)
    {
        for (; count > 0 && _count > 0; count--)
            Write(bit);
        Values.Reserve(count / 8)[..(count / 8)].Fill(bit ? byte.MaxValue : default);
        Values.Length += count / 8;
        for (int i = 0; i < count % 8; i++)
            Write(bit);
    }

    protected override void EndRun(bool isLast)
    {
        while (isLast && _count > 0)
            Write(false);
        base.EndRun(isLast);
    }

    private void Write(bool bit)
    {
        _bits = (_bits << 1) | (bit ? 1 : 0);
        if (++_count < 8)
            return;
        Values.Append((byte)_bits);
        _count = 0;
    }
}
