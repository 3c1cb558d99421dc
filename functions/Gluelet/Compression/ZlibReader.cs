using System.Text;
using Gluelet.Storage;
using ICSharpCode.SharpZipLib.Zip.Compression;

namespace Gluelet.Compression;

/// <summary>
/// Uses SharpZipLib's inflater, because .NET's stream does not show where a member ends, and takes a cut for an end.
/// </summary>
internal sealed class ZlibReader(Stream raw) : ReadOnlyStream
{
    private const int PieceBytes = 16 << 10;
    private const int HeaderBytes = 2;

    private readonly ArchiveInput _input = new(raw, "zlib");
    private readonly Inflater _inflater = new();
    private readonly byte[] _packed = new byte[PieceBytes];
    private readonly byte[] _unpacked = new byte[PieceBytes];
    private ReadOnlyMemory<byte> _pending;

    /// <summary>How many of the input's bytes the inflater holds.</summary>
    private int _given;
    private bool _isInMember;

    /// <summary>
    /// Text can start with a valid header, such as "x^" or "HK", so the rest must speak for zlib too.
    /// </summary>
    public static bool Starts(ReadOnlySpan<byte> head, Encoding? declared) =>
        HasHeader(head) && (!MayBeText(head, declared) || HasStoredBlock(head) || HoldsMember(head));

    public override int Read(Span<byte> buffer)
    {
        while (_pending.IsEmpty && (_isInMember || FindMember()))
            Advance();
        return Drain(ref _pending, buffer);
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _input.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>Deflate, a window of up to 32 kB, no preset dictionary, and a multiple of 31.</summary>
    private static bool HasHeader(ReadOnlySpan<byte> head) =>
        head is [byte method, byte flags, ..]
        && (method & 0x8F) == 8
        && (flags & 0x20) == 0
        && ((method << 8) | flags) % 31 == 0;

    /// <summary>After a header in ASCII, Latin-1 stands for a code page that the job has yet to declare.</summary>
    private static bool MayBeText(ReadOnlySpan<byte> head, Encoding? declared) =>
        TextSigns.IsValid(head, TextSigns.Utf8)
        || (Ascii.IsValid(head[..HeaderBytes]) && TextSigns.IsText(head, Encoding.Latin1))
        || TextSigns.IsText(head, declared);

    /// <summary>Text that is stored as it is follows its length, and the complement of that.</summary>
    private static bool HasStoredBlock(ReadOnlySpan<byte> head) =>
        head is [_, _, 0 or 1, byte low, byte high, byte notLow, byte notHigh, ..]
        && (low ^ notLow) == 0xFF
        && (high ^ notHigh) == 0xFF;

    /// <summary>A short member can look like text by chance, but text does not end in the right checksum.</summary>
    private static bool HoldsMember(ReadOnlySpan<byte> head)
    {
        Inflater trial = new();
        byte[] scratch = new byte[PieceBytes];
        trial.SetInput(head.ToArray());
        int? count;
        do
        {
            count = Inflate(trial, scratch);
        } while (count > 0);
        return count == 0 && trial.IsFinished;
    }

    /// <summary>Null for damaged data, at which the library throws exceptions of many kinds.</summary>
    private static int? Inflate(Inflater inflater, byte[] output)
    {
        try
        {
            return inflater.Inflate(output);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            return null;
        }
    }

    private bool FindMember()
    {
        if (!_input.SkipPadding())
            return false;
        _input.Fill(HeaderBytes);
        if (!HasHeader(_input.Bytes))
            throw _input.UnstoredValue();
        _inflater.Reset();
        _isInMember = true;
        return true;
    }

    private void Advance()
    {
        int count = Inflate(_inflater, _unpacked) ?? throw _input.Undecodable();
        _pending = _unpacked.AsMemory(0, count);
        if (_inflater.IsFinished)
            EndMember();
        else if (count == 0)
            GivePiece();
    }

    private void GivePiece()
    {
        if (!_inflater.IsNeedingInput)
            throw _input.Undecodable();
        _input.Skip(_given);
        _input.Require(1);
        _given = Math.Min(_input.Bytes.Length, PieceBytes);
        _input.Bytes[.._given].CopyTo(_packed);
        _inflater.SetInput(_packed, 0, _given);
    }

    private void EndMember()
    {
        _input.Skip(_given - _inflater.RemainingInput);
        _given = 0;
        _isInMember = false;
    }
}
