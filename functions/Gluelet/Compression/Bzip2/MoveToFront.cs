using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gluelet.Compression.Bzip2;

/// <summary>
/// Turns a block's symbols into the rows of <see cref="BurrowsWheeler"/>. A run's digit and a list index take the same
/// path, with the front of the list in a register, because a branch between the two could not be predicted.
/// </summary>
internal unsafe ref struct MoveToFront
{
    /// <summary>Rows are written a whole step at a time.</summary>
    public const int RowCapacity = Block.MaxLength + Step;

    private const int Step = 16;
    private const int FrontLength = 16;
    private const uint OneRank = 1 << BurrowsWheeler.RankShift;

    /// <summary>
    /// For each symbol, the shuffle that brings its entry to the front. The two run digits move nothing.
    /// </summary>
    private static readonly byte[] s_shuffles =
    [
        .. from symbol in Enumerable.Range(0, FrontLength + 1)
        let index = Math.Max(symbol - 1, 0)
        from lane in Enumerable.Range(0, FrontLength)
        select (byte)(
            lane == 0 ? index
            : lane <= index ? lane - 1
            : lane
        ),
    ];

    private Vector128<byte> _front;
    private byte* _back;
    private byte* _shuffles;

    /// <summary>For each byte, the row that its next occurrence gets.</summary>
    private uint* _nextRows;
    private uint* _next;
    private uint* _end;
    private int _runDigits;

    /// <summary>Returns the number of rows, and how often each byte occurs in <paramref name="counts"/>.</summary>
    public static int Decode(ref BitReader bits, BlockCodes codes, uint[] rows, scoped Span<uint> counts)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(rows.Length, RowCapacity);
        ushort* symbols = stackalloc ushort[HuffmanTable.GroupSymbols];
        uint* nextRows = stackalloc uint[256];
        byte* list = stackalloc byte[256 + FrontLength];
        codes.UsedBytes.CopyTo(new Span<byte>(list, 256));
        for (uint value = 0; value < 256; value++)
            nextRows[value] = value;

        fixed (uint* first = rows)
        fixed (byte* shuffles = s_shuffles)
        {
            MoveToFront state = new()
            {
                _front = Vector128.Load(list),
                _back = list + FrontLength,
                _shuffles = shuffles,
                _nextRows = nextRows,
                _next = first,
                _end = first + Block.MaxLength,
            };
            foreach (byte selector in codes.Selectors)
            {
                int count = codes.Tables[selector].ReadGroup(ref bits, symbols);
                if (!state.TryAppend(symbols, symbols + count))
                    throw new InvalidDataException("a block is longer than the format allows");
                if (count == HuffmanTable.GroupSymbols)
                    continue;
                for (int value = 0; value < 256; value++)
                    counts[value] = nextRows[value] >> BurrowsWheeler.RankShift;
                return (int)(state._next - first);
            }
        }

        throw new InvalidDataException("a block has more symbols than code tables for them");
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryAppend(ushort* symbols, ushort* symbolsEnd)
    {
        Vector128<byte> front = _front;
        Vector256<uint> ranks = Vector256<uint>.Indices * OneRank,
            halfStep = Vector256.Create(Step / 2 * OneRank);
        uint* next = _next,
            nextRows = _nextRows;
        int runDigits = _runDigits;
        for (; symbols < symbolsEnd; symbols++)
        {
            nint symbol = *symbols;
            front =
                symbol <= FrontLength
                    ? Vector128.ShuffleNative(front, Vector128.Load(_shuffles + symbol * FrontLength))
                    : TakeFromBack(front, symbol - 1 - FrontLength);

            // Symbols 0 and 1 are the digits 1 and 2 of a run's length, lowest first. The check below ends a run before
            // the shift overflows.
            nint runMask = (symbol - 2) >> 31,
                count = ((symbol & runMask) + 1) << (runDigits & (int)runMask);
            runDigits = (runDigits + 1) & (int)runMask;
            uint* runEnd = next + count;
            if (runEnd > _end)
                return false;

            uint* nextRow = nextRows + front.ToScalar();
            Vector256<uint> row = Vector256.Create(*nextRow) + ranks;
            *nextRow += (uint)count << BurrowsWheeler.RankShift;
            do
            {
                row.Store(next);
                (row + halfStep).Store(next + Step / 2);
                row += halfStep + halfStep;
                next += Step;
            } while (next < runEnd);
            next = runEnd;
        }

        _front = front;
        _next = next;
        _runDigits = runDigits;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Vector128<byte> TakeFromBack(Vector128<byte> front, nint index)
    {
        // Each vector that is passed moves up a lane, and hands its last entry on.
        Vector128<byte> rotation = Vector128.Load(_shuffles + FrontLength * FrontLength),
            firstLane = Vector128.CreateScalar(byte.MaxValue);
        Vector128<byte> rotatedFront = Vector128.ShuffleNative(front, rotation),
            carried = rotatedFront;
        byte* back = _back;
        for (; index >= FrontLength; index -= FrontLength, back += FrontLength)
        {
            Vector128<byte> rotated = Vector128.ShuffleNative(Vector128.Load(back), rotation);
            Vector128.ConditionalSelect(firstLane, carried, rotated).Store(back);
            carried = rotated;
        }

        Vector128<byte> found = Vector128.ShuffleNative(
            Vector128.Load(back),
            Vector128.Load(_shuffles + (index + 1) * FrontLength)
        );
        Vector128.ConditionalSelect(firstLane, carried, found).Store(back);
        return Vector128.ConditionalSelect(firstLane, found, rotatedFront);
    }
}
