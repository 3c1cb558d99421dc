using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics;
using SharpCompress.Compressors.LZMA;

namespace Gluelet.Compression.Xz;

/// <summary>One block of an xz stream: a header, LZMA2 data, and a checksum.</summary>
internal sealed class XzBlock : IDisposable
{
    private const byte HasPackedSize = 0x40;
    private const byte HasUnpackedSize = 0x80;
    private const int Lzma2Filter = 0x21;
    private const byte MaxDictionaryCode = 40;

    private readonly ArchiveInput _input;
    private readonly XzCheck _check;
    private readonly DecoderMemory _memory;
    private readonly LibraryFeed _feed;
    private readonly long _start;
    private readonly long _reserved;
    private readonly LzmaStream _decoder;

    public XzBlock(ArchiveInput input, XzCheck check, DecoderMemory memory)
    {
        _input = input;
        _check = check;
        _memory = memory;
        _start = input.Position;
        byte dictionary = ReadHeader(input);
        // The library's pool rounds sizes up.
        _reserved = (long)BitOperations.RoundUpToPowerOf2((ulong)DictionaryBytes(dictionary));
        memory.Reserve(_reserved, "xz", "its dictionary");
        _feed = new(input);
        _decoder = LzmaStream.Create([dictionary], _feed, leaveOpen: true);
    }

    public long UnpackedBytes { get; private set; }

    public int Read(Span<byte> buffer)
    {
        int count;
        try
        {
            count = _decoder.Read(buffer);
        }
        catch (Exception failure) when (_feed.IsDamage(failure))
        {
            throw _input.Undecodable();
        }

        _check.Append(buffer[..count]);
        UnpackedBytes += count;
        return count;
    }

    /// <summary>Reads what follows the data. Returns the block's size without padding, as the index gives it.</summary>
    public long End()
    {
        long length = _input.Position - _start;
        if (_input.Take((int)(-length & 3)).ContainsAnyExcept((byte)0))
            throw _input.Undecodable();
        byte[] checksum = _check.Finish();
        if (!_input.Take(checksum.Length).SequenceEqual(checksum))
            throw _input.Undecodable();
        return length + checksum.Length;
    }

    public void Dispose()
    {
        _decoder.Dispose();
        _feed.Dispose();
        _memory.Release(_reserved);
    }

    /// <summary>Returns the code of the dictionary's size.</summary>
    private static byte ReadHeader(ArchiveInput input)
    {
        int length = 4 * input.Bytes[0];
        input.Require(length + sizeof(uint));
        // The checksum comes first, so that damage is not blamed on a filter.
        if (Crc32.HashToUInt32(input.Bytes[..length]) != BinaryPrimitives.ReadUInt32LittleEndian(input.Bytes[length..]))
            throw input.Undecodable();

        XzFields header = new(input);
        header.ReadByte();
        byte flags = header.ReadByte();
        if ((flags & HasPackedSize) != 0)
            header.ReadNumber();
        long unpackedBytes = (flags & HasUnpackedSize) != 0 ? header.ReadNumber() : long.MaxValue;
        bool hasOneFilter = (flags & ~(HasPackedSize | HasUnpackedSize)) == 0;
        if (!hasOneFilter || header.ReadNumber() != Lzma2Filter || header.ReadNumber() != 1)
            throw new BadDataException("the xz archive uses a filter other than LZMA2. Compress it without filters");
        byte dictionary = header.ReadByte();
        header.End(length);
        if (dictionary > MaxDictionaryCode)
            throw input.Undecodable();

        // A dictionary need be no larger than the data.
        while (dictionary > 0 && DictionaryBytes(dictionary - 1) >= unpackedBytes)
            dictionary--;
        return dictionary;
    }

    private static long DictionaryBytes(int code) => (2L + (code & 1)) << (code / 2 + 11);
}
