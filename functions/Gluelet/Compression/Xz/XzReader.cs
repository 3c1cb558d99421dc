using System.Buffers.Binary;
using System.IO.Hashing;
using Gluelet.Storage;

namespace Gluelet.Compression.Xz;

/// <summary>
/// The container around LZMA2. SharpCompress decodes the data, but its own reader of the container stops in silence
/// after the first stream, and allocates whatever dictionary a header asks for.
/// </summary>
internal sealed class XzReader(Stream raw, DecoderMemory memory) : ReadOnlyStream
{
    private const int FooterBytes = 12;

    private readonly ArchiveInput _input = new(raw, "xz");
    private XzCheck? _check;
    private byte _checkKind;
    private XzBlock? _block;
    private Totals _blocks;

    private static ReadOnlySpan<byte> Magic => [0xFD, 0x37, 0x7A, 0x58, 0x5A, 0];

    public static bool Starts(ReadOnlySpan<byte> head) => head.StartsWith(Magic[..4]);

    public override int Read(Span<byte> buffer)
    {
        while (!buffer.IsEmpty && (_block ??= FindBlock()) is XzBlock block)
        {
            int count = block.Read(buffer);
            if (count > 0)
                return count;
            _blocks = _blocks.With(block.End(), block.UnpackedBytes);
            CloseBlock();
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            CloseBlock();
            _check?.Dispose();
            _input.Dispose();
        }

        base.Dispose(disposing);
    }

    private XzBlock? FindBlock()
    {
        while ((_check ??= StartStream()) is XzCheck check)
        {
            _input.Require(1);
            if (_input.Bytes[0] != 0)
                return new(_input, check, memory);
            ReadFooter(indexBytes: ReadIndex());
            check.Dispose();
            _check = null;
        }

        return null;
    }

    private XzCheck? StartStream()
    {
        if (!_input.SkipPadding())
            return null;
        _input.Fill(Magic.Length);
        if (!Starts(_input.Bytes))
            throw _input.UnstoredValue();
        if (!_input.Take(Magic.Length).SequenceEqual(Magic))
            throw _input.Undecodable();
        XzFields flags = new(_input);
        byte reserved = flags.ReadByte();
        _checkKind = flags.ReadByte();
        flags.End(flags.Length);
        if (reserved != 0 || !XzCheck.IsKnown(_checkKind))
            throw _input.Undecodable();
        _blocks = default;
        return new(_checkKind);
    }

    /// <summary>The index lists the blocks again, which shows one that is missing. Returns its length.</summary>
    private long ReadIndex()
    {
        XzFields index = new(_input);
        index.ReadByte();
        if (index.ReadNumber() != _blocks.Count)
            throw _input.Undecodable();
        Totals listed = default;
        while (listed.Count < _blocks.Count)
            listed = listed.With(packed: index.ReadNumber(), unpacked: index.ReadNumber());
        index.End(index.Length + (-index.Length & 3));
        return listed == _blocks ? index.Length : throw _input.Undecodable();
    }

    private void ReadFooter(long indexBytes)
    {
        ReadOnlySpan<byte> footer = _input.Take(FooterBytes);
        bool isRight =
            BinaryPrimitives.ReadUInt32LittleEndian(footer) == Crc32.HashToUInt32(footer[4..10])
            && BinaryPrimitives.ReadUInt32LittleEndian(footer[4..]) == indexBytes / 4 - 1
            && footer[8..] is [0, byte checkKind, (byte)'Y', (byte)'Z']
            && checkKind == _checkKind;
        if (!isRight)
            throw _input.Undecodable();
    }

    private void CloseBlock()
    {
        _block?.Dispose();
        _block = null;
    }

    private readonly record struct Totals(long Count, long Packed, long Unpacked)
    {
        public Totals With(long packed, long unpacked) => new(Count + 1, Packed + packed, Unpacked + unpacked);
    }
}
