using System.Buffers.Binary;
using Gluelet.Columns;

namespace Gluelet.Formats.Orc.Reading;

/// <summary>Integers in runs, by either version of the encoding.</summary>
internal sealed class IntegerInput(StreamInput stream, bool isSigned, bool isVersion2)
{
    private const int MinRepeats = 3;

    private long[] _run = [];
    private int _at;
    private int _count;

    public void Read(Span<long> values)
    {
        while (!values.IsEmpty)
        {
            if (_at == _count)
                ReadRun();
            int count = Math.Min(values.Length, _count - _at);
            _run.AsSpan(_at, count).CopyTo(values);
            values = values[count..];
            _at += count;
        }
    }

    private static InvalidDataException Damaged() => new("a run of integers is damaged");

    private static void FillWithSteps(Span<long> run, long first, long step)
    {
        for (int i = 0; i < run.Length; i++)
            run[i] = first + i * step;
    }

    private Span<long> StartRun(int count)
    {
        if (_run.Length < count)
            _run = new long[Math.Min(2 * count, OrcRules.MaxRunLength)];
        (_at, _count) = (0, count);
        return _run.AsSpan(0, count);
    }

    private long Decode(ulong stored) => isSigned ? Varint.FromZigzag(stored) : (long)stored;

    private void ReadRun()
    {
        byte header = stream.ReadByte();
        if (!isVersion2)
        {
            ReadVersion1((sbyte)header);
            return;
        }

        RunKind kind = (RunKind)(header >> 6);
        if (kind is RunKind.ShortRepeat)
        {
            StartRun((header & 7) + MinRepeats).Fill(Decode(ReadBigEndian(((header >> 3) & 7) + 1)));
            return;
        }

        int widthCode = (header >> 1) & 31;
        Span<long> run = StartRun((((header & 1) << 8) | stream.ReadByte()) + 1);
        if (kind is RunKind.Direct)
            ReadDirect(run, OrcRules.Widths[widthCode]);
        else if (kind is RunKind.Delta)
            ReadDelta(run, widthCode);
        else
            ReadPatched(run, OrcRules.Widths[widthCode]);
    }

    private void ReadVersion1(sbyte header)
    {
        if (header >= 0)
        {
            long step = (sbyte)stream.ReadByte();
            FillWithSteps(StartRun(header + MinRepeats), Decode(stream.ReadVarint()), step);
            return;
        }

        foreach (ref long value in StartRun(-header))
            value = Decode(stream.ReadVarint());
    }

    private void ReadDirect(Span<long> run, int width)
    {
        Unpack(run, width);
        for (int i = 0; isSigned && i < run.Length; i++)
            run[i] = Varint.FromZigzag((ulong)run[i]);
    }

    private void ReadDelta(Span<long> run, int widthCode)
    {
        long first = Decode(stream.ReadVarint());
        long step = Varint.FromZigzag(stream.ReadVarint());
        if (widthCode == 0)
        {
            FillWithSteps(run, first, step);
            return;
        }

        if (run.Length < 2)
            throw Damaged();
        FillWithSteps(run[..2], first, step);
        Unpack(run[2..], OrcRules.Widths[widthCode]);

        // The first step gives its sign to the rest.
        for (int i = 2; i < run.Length; i++)
            run[i] = step < 0 ? run[i - 1] - run[i] : run[i - 1] + run[i];
    }

    /// <summary>Offsets from a base. The few that need more bits have those in a list of patches.</summary>
    private void ReadPatched(Span<long> run, int width)
    {
        byte third = stream.ReadByte();
        byte fourth = stream.ReadByte();
        int baseBytes = (third >> 5) + 1;
        int patchWidth = OrcRules.Widths[third & 31];
        int entryCode = OrcRules.Widths.IndexOfAnyInRange((byte)(patchWidth + (fourth >> 5) + 1), byte.MaxValue);
        if (entryCode < 0)
            throw Damaged();

        ulong magnitude = ReadBigEndian(baseBytes);
        ulong signBit = 1UL << (8 * baseBytes - 1);
        long start = (magnitude & signBit) == 0 ? (long)magnitude : -(long)(magnitude & ~signBit);
        Unpack(run, width);

        Span<long> patches = stackalloc long[fourth & 31];
        Unpack(patches, OrcRules.Widths[entryCode]);
        ulong at = 0;
        foreach (long entry in patches)
        {
            at += (ulong)entry >> patchWidth;
            if (at >= (ulong)run.Length)
                throw Damaged();
            run[(int)at] |= (entry & ((1L << patchWidth) - 1)) << width;
        }

        foreach (ref long value in run)
            value += start;
    }

    private ulong ReadBigEndian(int bytes)
    {
        ulong value = 0;
        for (int i = 0; i < bytes; i++)
            value = (value << 8) | stream.ReadByte();
        return value;
    }

    private void Unpack(Span<long> values, int width)
    {
        int length = (values.Length * width + 7) / 8;
        Span<byte> packed = stackalloc byte[length + sizeof(long)];
        stream.Read(packed[..length]);

        // Any width above 56 starts on a byte, so one word always holds a value.
        for (int i = 0, bit = 0; i < values.Length; i++, bit += width)
            values[i] = (long)(
                (BinaryPrimitives.ReadUInt64BigEndian(packed[(bit >> 3)..]) << (bit & 7)) >> (64 - width)
            );
    }
}
