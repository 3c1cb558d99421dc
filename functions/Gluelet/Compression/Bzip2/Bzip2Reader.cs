using Gluelet.Storage;

namespace Gluelet.Compression.Bzip2;

/// <summary>
/// Reads bzip2 streams until the input ends. The .NET libraries decode at a tenth of the speed of the rest of a job,
/// and cannot start at a block, so this decoder is our own. It walks the blocks in order, and takes each ready-made
/// from a guess when it can.
/// </summary>
internal sealed class Bzip2Reader : ReadOnlyStream
{
    private const int HeaderBytes = 4;
    private const int CrcBits = 32;

    private readonly ArchiveInput _input;
    private readonly BlockGuesses _guesses;
    private Block? _block;
    private bool _isInStream;
    private uint _streamCrc;

    /// <summary>Where the next magic starts within the input's first byte.</summary>
    private int _bit;

    public Bzip2Reader(Stream raw, int threads)
    {
        _input = new(raw, "bzip2");
        _guesses = new(_input, threads);
    }

    /// <summary>The header alone is plain text, so what follows must fit too, as far as it goes.</summary>
    public static bool Starts(ReadOnlySpan<byte> head) =>
        HasHeader(head)
        && (
            head.Length < HeaderBytes + Magic.Bits / 8
            || Magic.At(head, 8 * HeaderBytes) is Magic.Block or Magic.StreamEnd
        );

    public override int Read(Span<byte> buffer)
    {
        while (!buffer.IsEmpty && (_block ??= NextBlock()) is Block block)
        {
            if (block.Read(buffer) is > 0 and int count)
                return count;
            block.Dispose();
            _block = null;
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _guesses.Abandon();
            _block?.Dispose();
            _block = null;
            _input.Dispose();
        }

        base.Dispose(disposing);
    }

    private static bool HasHeader(ReadOnlySpan<byte> head) =>
        head is [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', ..];

    private Block? NextBlock()
    {
        while (_isInStream || StartStream())
        {
            if (!_input.Fill((_bit + Magic.Bits + CrcBits + 7) / 8))
                throw _input.Cut();
            ulong magic = Magic.At(_input.Bytes, _bit);
            if (magic == Magic.Block)
            {
                Block block = _guesses.Take(_bit) ?? DecodeHere();
                _streamCrc = uint.RotateLeft(_streamCrc, 1) ^ block.Crc;
                _input.Skip(block.EndBit / 8);
                _bit = block.EndBit % 8;
                return block;
            }

            if (magic != Magic.StreamEnd)
                throw _input.Damaged("a block does not start where the one before it ends");
            if (new BitReader(_input.Bytes, _bit + Magic.Bits).Read(CrcBits) != _streamCrc)
                throw _input.Damaged("its blocks do not match the checksum of the whole");
            _input.Skip((_bit + Magic.Bits + CrcBits + 7) / 8);
            _isInStream = false;
        }

        return null;
    }

    private bool StartStream()
    {
        if (!_input.SkipPadding())
            return false;
        _input.Fill(HeaderBytes);
        if (!HasHeader(_input.Bytes))
            throw _input.UnstoredValue();
        _input.Skip(HeaderBytes);
        (_isInStream, _streamCrc, _bit) = (true, 0, 0);
        return true;
    }

    private Block DecodeHere()
    {
        bool hasMore = _input.Fill(Block.MaxCompressedBytes);
        try
        {
            return Block.Decode(_input.Bytes, _bit);
        }
        catch (EndOfStreamException)
        {
            throw hasMore ? _input.Damaged("a block never ends") : _input.Cut();
        }
        catch (InvalidDataException wrong)
        {
            throw _input.Damaged(wrong.Message);
        }
    }
}
