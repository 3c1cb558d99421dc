using System.Buffers.Binary;
using Microsoft.Win32.SafeHandles;

namespace Gluelet.Formats.Parquet.Reading;

/// <param name="Offset">Where its body starts, after the header.</param>
/// <param name="Length">Of its body, as stored.</param>
internal readonly record struct StoredPage(ThriftStruct Header, long Offset, int Length);

/// <summary>
/// The footer and the pages of a Parquet file on disk or in memory, not decoded. Damage is an <see cref="InvalidDataException"/> or an
/// <see cref="EndOfStreamException"/>.
/// </summary>
internal sealed class StoredFile
{
    /// <summary>The limit of Thrift's own libraries, and so of most engines.</summary>
    private const int MaxFooterBytes = 100 << 20;
    private const int MaxHeaderBytes = 16 << 20;
    private const int UsualHeaderBytes = 256;

    /// <summary>Some writers get a chunk's total wrong, so only a larger page is held to it.</summary>
    private const int PlausiblePageBytes = 16 << 20;

    /// <summary>The footer's length, and the magic bytes.</summary>
    private const int TailBytes = 8;

    private readonly SafeFileHandle? _file;
    private readonly ReadOnlyMemory<byte> _content;
    private readonly CancellationToken _cancel;

    public StoredFile(SafeFileHandle file, CancellationToken cancel)
        : this(file, default, RandomAccess.GetLength(file), cancel) { }

    public StoredFile(ReadOnlyMemory<byte> content, CancellationToken cancel)
        : this(null, content, content.Length, cancel) { }

    private StoredFile(SafeFileHandle? file, ReadOnlyMemory<byte> content, long length, CancellationToken cancel)
    {
        (_file, _content, _cancel) = (file, content, cancel);
        long tailStart = length - TailBytes;
        byte[] tail = tailStart >= Magic.Length ? Read(tailStart, TailBytes) : [];
        if (tail.AsSpan().EndsWith("PARE"u8))
            throw new InvalidDataException("it is encrypted");
        if (!tail.AsSpan().EndsWith(Magic))
            throw new InvalidDataException("it does not end in PAR1, so it is cut short or in another format");

        int footerBytes = BinaryPrimitives.ReadInt32LittleEndian(tail);
        if (footerBytes <= 0 || footerBytes > Math.Min(tailStart - Magic.Length, MaxFooterBytes))
            throw new InvalidDataException($"its footer claims a length of {(uint)footerBytes:N0} bytes");
        FooterOffset = tailStart - footerBytes;
        Footer = new(new ThriftCursor(Read(FooterOffset, footerBytes)));
    }

    public static ReadOnlySpan<byte> Magic => "PAR1"u8;

    public ThriftStruct Footer { get; }

    public long FooterOffset { get; }

    /// <summary>The metadata of each column chunk.</summary>
    public IEnumerable<ThriftStruct> Chunks =>
        Footer
            .Structs(FieldIds.Footer.RowGroups)
            .SelectMany(group => group.Structs(FieldIds.Group.Columns))
            .Select(column => column.Struct(FieldIds.Column.Metadata))
            .OfType<ThriftStruct>();

    /// <summary>Goes by the count of values, since old writers left a header out of a chunk's size.</summary>
    public IEnumerable<StoredPage> PagesOf(ThriftStruct chunk)
    {
        long offset = StartOf(chunk);
        long valuesLeft = chunk.Integer(FieldIds.Chunk.ValueCount) ?? 0;
        long largestPage = Math.Max(chunk.Integer(FieldIds.Chunk.UncompressedSize) ?? 0, PlausiblePageBytes);
        while (valuesLeft > 0)
        {
            _cancel.ThrowIfCancellationRequested();
            StoredPage page = ReadPage(offset, largestPage);
            ThriftStruct? data = page.Header.Struct(FieldIds.Page.DataHeader)
                ?? page.Header.Struct(FieldIds.Page.DataHeaderV2);
            valuesLeft -= data?.Integer(FieldIds.Data.ValueCount) ?? 0;
            offset = page.Offset + page.Length;
            yield return page;
        }
    }

    public byte[] Read(long offset, int length)
    {
        byte[] bytes = new byte[length];
        Read(offset, bytes);
        return bytes;
    }

    public void Read(long offset, Span<byte> bytes)
    {
        if (_file is null)
        {
            _content.Span.Slice((int)offset, bytes.Length).CopyTo(bytes);
            return;
        }

        for (int filled = 0; filled < bytes.Length; )
        {
            int count = RandomAccess.Read(_file, bytes[filled..], offset + filled);
            filled += count > 0 ? count : throw new EndOfStreamException();
        }
    }

    private static long StartOf(ThriftStruct chunk)
    {
        // Some writers give 0 for a dictionary that is not there.
        long dictionary = chunk.Integer(FieldIds.Chunk.DictionaryPageOffset) ?? 0;
        long data = chunk.Integer(FieldIds.Chunk.DataPageOffset) ?? 0;
        return dictionary >= Magic.Length ? Math.Min(dictionary, data) : data;
    }

    private StoredPage ReadPage(long offset, long largestPage)
    {
        if (offset < Magic.Length || offset >= FooterOffset)
            throw new InvalidDataException("its footer places a page outside the file's data");
        (ThriftStruct header, long bodyOffset) = ReadHeader(offset);
        long stored = header.Integer(FieldIds.Page.CompressedSize) ?? -1;
        long unpacked = header.Integer(FieldIds.Page.UncompressedSize) ?? -1;
        bool fitsFile = stored >= 0 && stored <= Math.Min(FooterOffset - bodyOffset, Array.MaxLength);
        bool fitsChunk = unpacked >= 0 && unpacked <= Math.Min(largestPage, Array.MaxLength);
        return fitsFile && fitsChunk
            ? new(header, bodyOffset, (int)stored)
            : throw new InvalidDataException($"the page at byte {offset:N0} claims an impossible size");
    }

    /// <summary>Nothing tells a header's length, so more is read for as long as it runs on.</summary>
    private (ThriftStruct Header, long End) ReadHeader(long offset)
    {
        int limit = (int)Math.Min(FooterOffset - offset, MaxHeaderBytes);
        for (int length = UsualHeaderBytes; ; length *= 16)
        {
            ThriftCursor cursor = new(Read(offset, Math.Min(length, limit)));
            try
            {
                ThriftStruct header = new(cursor);
                return (header, offset + cursor.Position);
            }
            catch (EndOfStreamException) when (length < limit)
            {
                // Long statistics can make a header of any size.
            }
        }
    }
}
