using System.Buffers;

namespace Gluelet.Compression.Bzip2;

/// <summary>
/// A decoded block whose checksum holds. Its runs are expanded only as it is read, because they can fill 46 MB.
/// </summary>
internal sealed class Block : IDisposable
{
    public const int MaxLength = 900_000;

    /// <summary>The longest code for every symbol, and room for the tables.</summary>
    public const int MaxCompressedBytes = MaxLength * HuffmanTable.MaxCodeBits / 8 + (128 << 10);

    private readonly byte[] _rented;
    private RunExpander _content;

    private Block(byte[] rented, int length) => (_rented, _content) = (rented, new(rented, length));

    public uint Crc { get; private init; }

    /// <summary>The first bit after the block, counted from the start of its first byte.</summary>
    public int EndBit { get; private init; }

    /// <param name="bit">Where the magic starts.</param>
    /// <exception cref="EndOfStreamException">The block goes on past these bytes.</exception>
    /// <exception cref="InvalidDataException">The block is damaged.</exception>
    public static Block Decode(ReadOnlySpan<byte> bytes, int bit)
    {
        BitReader bits = new(bytes, bit);
        bits.Skip(Magic.Bits);
        uint crc = bits.Read(32);
        bool isRandomised = bits.Read(1) == 1;
        int origin = (int)bits.Read(24);
        BlockCodes codes = BlockCodes.Read(ref bits);

        uint[] rows = ArrayPool<uint>.Shared.Rent(MoveToFront.RowCapacity);
        try
        {
            Span<uint> counts = stackalloc uint[256];
            int length = MoveToFront.Decode(ref bits, codes, rows, counts);
            if (origin >= length)
                throw new InvalidDataException("a block starts outside itself");
            byte[] text = ArrayPool<byte>.Shared.Rent(length);
            BurrowsWheeler.Invert(rows.AsSpan(0, length), counts, origin, text);
            if (isRandomised)
                Randomisation.Undo(text.AsSpan(0, length));
            return CrcOf(new(text, length)) == crc
                ? new(text, length) { Crc = crc, EndBit = bits.Position }
                : throw new InvalidDataException("a block does not match its checksum");
        }
        finally
        {
            ArrayPool<uint>.Shared.Return(rows);
        }
    }

    public int Read(Span<byte> buffer) => _content.Read(buffer);

    public void Dispose() => ArrayPool<byte>.Shared.Return(_rented);

    private static uint CrcOf(RunExpander content)
    {
        Span<byte> piece = stackalloc byte[8 << 10];
        uint crc = uint.MaxValue;
        while (content.Read(piece) is > 0 and int count)
            crc = BlockCrc.Append(crc, piece[..count]);
        return ~crc;
    }
}
