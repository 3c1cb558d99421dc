using Gluelet.Storage;
using ZstdSharp.Unsafe;

namespace Gluelet.Compression;

/// <summary>
/// Calls the streaming decoder itself, because the library's stream does not show where a frame ends.
/// </summary>
internal sealed unsafe class ZstdReader(Stream raw) : ReadOnlyStream
{
    private const int MagicBytes = 4;

    private readonly ArchiveInput _input = new(raw, "zstd");
    private ZSTD_DCtx_s* _context = Methods.ZSTD_createDCtx();
    private bool _isInFrame;

    /// <summary>A frame of data, or a skippable one, which pzstd writes first.</summary>
    public static bool Starts(ReadOnlySpan<byte> head) =>
        head is [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..];

    public override int Read(Span<byte> buffer)
    {
        ObjectDisposedException.ThrowIf(_context is null, this);
        while (!buffer.IsEmpty && (_isInFrame || FindFrame()))
        {
            bool hasInput = _input.Fill(1);
            int count = Decode(buffer);
            if (count > 0)
                return count;
            if (_isInFrame && !hasInput)
                throw _input.Cut();
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        Methods.ZSTD_freeDCtx(_context);
        _context = null;
        if (disposing)
            _input.Dispose();
        base.Dispose(disposing);
    }

    private bool FindFrame()
    {
        if (!_input.SkipPadding())
            return false;
        _input.Fill(MagicBytes);
        return Starts(_input.Bytes) ? true : throw _input.UnstoredValue();
    }

    private int Decode(Span<byte> buffer)
    {
        fixed (
            byte* source = _input.Bytes,
                destination = buffer
        )
        {
            ZSTD_inBuffer_s from = new() { src = source, size = (nuint)_input.Bytes.Length };
            ZSTD_outBuffer_s to = new() { dst = destination, size = (nuint)buffer.Length };
            nuint result = Methods.ZSTD_decompressStream(_context, &to, &from);
            if (Methods.ZSTD_getErrorCode(result) == ZSTD_ErrorCode.ZSTD_error_frameParameter_windowTooLarge)
                throw new BadDataException(
                    "the zstd archive needs a window of more than 128 MB. Compress it with --long=27 or less"
                );
            if (Methods.ZSTD_isError(result))
                throw _input.Damaged(Methods.ZSTD_getErrorName(result).ToLowerInvariant());
            _input.Skip((int)from.pos);
            _isInFrame = result != 0;
            return (int)to.pos;
        }
    }
}
