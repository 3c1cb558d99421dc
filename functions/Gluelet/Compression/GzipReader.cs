using System.IO.Compression;
using Gluelet.Storage;

namespace Gluelet.Compression;

/// <summary>
/// <see cref="GZipStream"/> ends in silence both at a cut and at bytes that start no member, and its strict mode is a
/// process-wide switch. So it is fed one byte of padding after the input: a whole archive stops at that byte, and a cut
/// one asks for more.
/// </summary>
internal sealed class GzipReader : ReadOnlyStream
{
    private readonly ArchiveInput _input;
    private readonly Feed _feed;
    private GZipStream? _members;

    public GzipReader(Stream raw)
    {
        _input = new(raw, "gzip");
        _feed = new(_input);
        _members = new(_feed, CompressionMode.Decompress, leaveOpen: true);
    }

    private static ReadOnlySpan<byte> Magic => [0x1F, 0x8B];

    public static bool Starts(ReadOnlySpan<byte> head) => head.StartsWith(Magic);

    public override int Read(Span<byte> buffer)
    {
        while (_members is not null && !buffer.IsEmpty)
        {
            int count = Inflate(_members, buffer);
            if (count > 0)
                return _feed.IsPastEnd ? throw _input.Cut() : count;
            if (!_feed.GavePaddingLast)
                throw _input.UnstoredValue();
            _members.Dispose();
            _members = null;
            if (!_input.SkipPadding())
                break;
            _input.Fill(Magic.Length);
            _members = Starts(_input.Bytes)
                ? new(_feed, CompressionMode.Decompress, leaveOpen: true)
                : throw _input.UnstoredValue();
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _members?.Dispose();
            _feed.Dispose();
            _input.Dispose();
        }

        base.Dispose(disposing);
    }

    private int Inflate(GZipStream members, Span<byte> buffer)
    {
        try
        {
            return members.Read(buffer);
        }
        catch (InvalidDataException) when (!_feed.IsFilling)
        {
            throw _feed.IsPastEnd ? _input.Cut() : _input.Undecodable();
        }
    }

    /// <summary>
    /// Gives whatever may be padding after a member as a piece of its own. The decoder always stops inside the last
    /// piece, so that piece tells whether it stopped at padding or at data.
    /// </summary>
    private sealed class Feed(ArchiveInput input) : ReadOnlyStream
    {
        public bool IsPastEnd { get; private set; }

        public bool GavePaddingLast { get; private set; }

        /// <summary>Stays true when the raw stream throws.</summary>
        public bool IsFilling { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            IsFilling = true;
            input.Fill(buffer.Length + 1);
            IsFilling = false;
            if (input.Bytes.IsEmpty)
            {
                if (IsPastEnd)
                    throw input.Cut();
                (IsPastEnd, GavePaddingLast, buffer[0]) = (true, true, 0);
                return 1;
            }

            ReadOnlySpan<byte> ahead = input.Bytes[..Math.Min(input.Bytes.Length, buffer.Length + 1)];
            int nextMember = ahead[1..].IndexOf(Magic);
            ReadOnlySpan<byte> piece = ahead[
                ..(nextMember >= 0 ? nextMember + 1 : Math.Min(ahead.Length, buffer.Length))
            ];
            int data = piece.LastIndexOfAnyExcept(ArchiveInput.Padding) + 1,
                count = data > 0 ? data : piece.Length;
            GavePaddingLast = data == 0;
            piece[..count].CopyTo(buffer);
            input.Skip(count);
            return count;
        }
    }
}
