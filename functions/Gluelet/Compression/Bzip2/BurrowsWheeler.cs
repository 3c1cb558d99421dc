using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Gluelet.Compression.Bzip2;

/// <summary>
/// The inverse transform. Each row leads to the one for the byte before it, and one such chain waits for memory at
/// every step. So the chain is cut at every 256th row, many segments are walked at once, and they are joined
/// afterwards.
/// </summary>
internal unsafe ref struct BurrowsWheeler
{
    /// <summary>A row is a byte of the last column, and above it the number of earlier rows with that byte.</summary>
    public const int RankShift = 8;

    private const int Lanes = 32;
    private const int CutShift = 8;
    private const uint CutMask = (1 << CutShift) - 1;

    private uint* _rows;

    /// <summary>For each byte, the first row that starts with it.</summary>
    private uint* _firstRows;
    private uint _cutOffset;
    private Span<Segment> _segments;

    /// <summary>
    /// Rows must be as <see cref="MoveToFront"/> made them: a permutation, which keeps every step within bounds
    /// whatever the input was.
    /// </summary>
    public static void Invert(ReadOnlySpan<uint> rows, ReadOnlySpan<uint> counts, int origin, Span<byte> text)
    {
        uint* firstRows = stackalloc uint[256];
        for (uint value = 0, sum = 0; value < 256; sum += counts[(int)value++])
            firstRows[value] = sum;
        uint cutOffset = (uint)origin & CutMask;
        Span<Segment> segments = stackalloc Segment[(int)((rows.Length - 1 - cutOffset) >> CutShift) + 1];

        // An odd number of cache lines, so that the lanes do not evict each other.
        int laneBytes = 64 * ((rows.Length / Lanes / 64 + 1) | 1),
            scratchBytes = Lanes * laneBytes + rows.Length;
        byte[] scratch = ArrayPool<byte>.Shared.Rent(scratchBytes);
        fixed (uint* firstRow = rows)
        fixed (byte* start = scratch)
        {
            BurrowsWheeler walk = new()
            {
                _rows = firstRow,
                _firstRows = firstRows,
                _cutOffset = cutOffset,
                _segments = segments,
            };
            if (segments.Length > Lanes)
                walk.WalkSideBySide(start, laneBytes);
            walk.WalkTheRest(start + scratchBytes);

            // The chain of a text that repeats itself is shorter than the text, and is gone round again.
            for (int left = rows.Length, index = origin >> CutShift; left > 0; index = segments[index].Next)
            {
                int count = Math.Min(segments[index].Length, left);
                left -= count;
                new ReadOnlySpan<byte>(segments[index].End - count, count).CopyTo(text[left..]);
            }
        }

        ArrayPool<byte>.Shared.Return(scratch);
    }

    /// <summary>
    /// Stops when a lane finds no new segment. No row is visited twice, so no lane gets more than its share of them.
    /// </summary>
    private readonly void WalkSideBySide(byte* scratch, int laneBytes)
    {
        uint* positions = stackalloc uint[Lanes];
        Span<int> segmentOf = stackalloc int[Lanes];
        Span<nint> endOf = stackalloc nint[Lanes];
        byte* column = scratch + laneBytes;
        int started = 0;
        for (uint idle = uint.MaxValue; ; )
        {
            for (; idle != 0; idle &= idle - 1)
            {
                int lane = (int)uint.TrailingZeroCount(idle);
                byte* written = column + lane * laneBytes;
                if (started >= Lanes)
                    _segments[segmentOf[lane]] = new()
                    {
                        End = (byte*)endOf[lane],
                        Length = (int)((byte*)endOf[lane] - written),
                        Next = (int)(positions[lane] >> CutShift),
                    };
                if (started == _segments.Length)
                    return;
                (positions[lane], endOf[lane], segmentOf[lane]) = (StartOf(started), (nint)written, started++);
            }

            do idle = StepAll(positions, --column, laneBytes);
            while (idle == 0);
        }
    }

    /// <summary>Returns a bit for each lane that has reached a cut.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly uint StepAll(uint* positions, byte* output, nint laneBytes)
    {
        uint* rows = _rows,
            firstRows = _firstRows;
        uint idle = 0,
            cutOffset = _cutOffset;
        for (nint lane = 0; lane < Lanes; lane++, output += laneBytes)
        {
            uint row = rows[positions[lane]],
                position = firstRows[(byte)row] + (row >> RankShift);
            *output = (byte)row;
            positions[lane] = position;
            if (Sse.IsSupported)
                Sse.Prefetch0(rows + position);
            if ((position & CutMask) == cutOffset)
                idle |= 1u << (int)lane;
        }

        return idle;
    }

    private readonly void WalkTheRest(byte* output)
    {
        for (int index = 0; index < _segments.Length; index++)
        {
            if (_segments[index].Length > 0)
                continue;
            byte* end = output;
            uint position = StartOf(index);
            do
            {
                uint row = _rows[position];
                *--output = (byte)row;
                position = _firstRows[(byte)row] + (row >> RankShift);
            } while ((position & CutMask) != _cutOffset);
            _segments[index] = new()
            {
                End = end,
                Length = (int)(end - output),
                Next = (int)(position >> CutShift),
            };
        }
    }

    private readonly uint StartOf(int segment) => ((uint)segment << CutShift) + _cutOffset;

    /// <summary>
    /// Text that is written from its end backwards. <see cref="Next"/> is the segment that comes before it in the text.
    /// </summary>
    private struct Segment
    {
        public byte* End;
        public int Length;
        public int Next;
    }
}
