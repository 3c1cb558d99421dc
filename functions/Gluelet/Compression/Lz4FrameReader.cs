using System.Buffers.Binary;
using Gluelet.Storage;
using K4os.Compression.LZ4.Streams;

namespace Gluelet.Compression;

/// <summary>Gives the library one frame at a time, because it knows neither padding nor skippable frames.</summary>
internal sealed class Lz4FrameReader : ReadOnlyStream
{
    private const int MagicBytes = 4;

    private readonly ArchiveInput _input;
    private readonly LibraryFeed _feed;
    private Stream? _frame;

    public Lz4FrameReader(Stream raw)
    {
        _input = new(raw, "lz4");
        _feed = new(_input);
    }

    public static bool Starts(ReadOnlySpan<byte> head) => head is [0x04, 0x22, 0x4D, 0x18, ..];

    public override int Read(Span<byte> buffer)
    {
        while (!buffer.IsEmpty && (_frame ??= FindFrame()) is Stream frame)
        {
            int count = Decode(frame, buffer);
            // The library fills the buffer unless the frame ends.
            if (count < buffer.Length)
                CloseFrame();
            if (count > 0)
                return count;
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            CloseFrame();
            _feed.Dispose();
            _input.Dispose();
        }

        base.Dispose(disposing);
    }

    private LZ4DecoderStream? FindFrame()
    {
        while (_input.SkipPadding())
        {
            _input.Fill(MagicBytes);
            if (Starts(_input.Bytes))
                return LZ4Stream.Decode(_feed, leaveOpen: true, interactive: false);
            if (_input.Bytes is not [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..])
                throw _input.UnstoredValue();
            _input.Skip(MagicBytes);
            _input.Discard(BinaryPrimitives.ReadUInt32LittleEndian(_input.Take(sizeof(uint))));
        }

        return null;
    }

    private int Decode(Stream frame, Span<byte> buffer)
    {
        try
        {
            return frame.Read(buffer);
        }
        catch (Exception failure) when (_feed.IsDamage(failure))
        {
            throw _input.Undecodable();
        }
    }

    private void CloseFrame()
    {
        _frame?.Dispose();
        _frame = null;
    }
}
