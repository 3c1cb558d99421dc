using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Gluelet.Columns;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Layout;
using Gluelet.Formats.Parquet.Reading;
using Parquet.Meta;
using Snappier;
using Type = Parquet.Meta.Type;

namespace Gluelet.Formats.Parquet.Merging;

/// <summary>
/// Turns a column chunk that Gluelet wrote back into a <see cref="LeafSection"/>. It throws for anything that Gluelet
/// would not have written, and checks all that the writer later takes on trust.
/// </summary>
internal sealed class OwnChunkReader
{
    /// <summary>A section is never cut, so this also bounds the page that it becomes.</summary>
    private const int MaxBytes = 4 << 20;

    private readonly ByteBuffer _stored = new();
    private readonly ByteBuffer _page = new();
    private readonly ByteBuffer _dictionary = new();
    private readonly List<int> _entryStarts = [];
    private readonly ByteBuffer _numbers = new();
    private readonly ByteBuffer _repetitions = new();
    private readonly ByteBuffer _definitions = new();
    private readonly ByteBuffer _values = new();

    public void Read(StoredFile file, ThriftStruct chunk, ColumnNode leaf, int rows, ByteBuffer output)
    {
        (_repetitions.Length, _definitions.Length, _values.Length) = (0, 0, 0);
        _entryStarts.Clear();
        (int entries, int values) = (0, 0);
        foreach (StoredPage page in file.PagesOf(chunk))
        {
            ReadOnlySpan<byte> body = Unpack(file, page, (CompressionCodec?)chunk.Integer(FieldIds.Chunk.Codec));
            if (page.Header.Struct(FieldIds.Page.DataHeader) is not ThriftStruct data)
            {
                Require(page.Header.Integer(FieldIds.Page.Type) == (long)PageType.DICTIONARY_PAGE);
                ReadDictionary(body, leaf.Physical.Width);
                continue;
            }

            long count = data.Integer(FieldIds.Data.ValueCount) ?? 0;
            Require(count > 0 && count <= MaxBytes - entries);
            entries += (int)count;
            rows -=
                leaf.Repetition == 0
                    ? (int)count
                    : TakeLevels(ref body, (int)count, leaf.RepetitionBits, _repetitions).Count((ushort)0);
            int present = TakeLevels(ref body, (int)count, leaf.DefinitionBits, _definitions)
                .Count((ushort)leaf.Definition);
            AppendValues(body, (Encoding?)data.Integer(FieldIds.Data.Encoding), leaf.Physical, present);
            values += present;
        }

        Require(rows == 0);
        LeafSection.WriteStart(entries, values, _repetitions.Written, _definitions.Written, output);
        output.Append(_values.Written);
    }

    private static void Require(bool holds)
    {
        if (!holds)
            throw new InvalidDataException("it is not as Gluelet writes a small file");
    }

    private static int Decompress(ByteBuffer stored, CompressionCodec? codec, Span<byte> page)
    {
        switch (codec)
        {
            case CompressionCodec.UNCOMPRESSED:
                stored.Written.CopyTo(page);
                return stored.Length;
            case CompressionCodec.SNAPPY when Snappy.GetUncompressedLength(stored.Written) == page.Length:
                return Snappy.Decompress(stored.Written, page);
            case CompressionCodec.ZSTD:
                using (ZstdSharp.Decompressor zstd = new())
                    return zstd.TryUnwrap(stored.Written, page, out int written) ? written : -1;
            case CompressionCodec.GZIP:
                using (
                    GZipStream gzip = new(new MemoryStream(stored.Array, 0, stored.Length), CompressionMode.Decompress)
                )
                    return gzip.ReadAtLeast(page, page.Length, throwOnEndOfStream: false);
            default:
                return -1;
        }
    }

    private ReadOnlySpan<byte> Unpack(StoredFile file, StoredPage page, CompressionCodec? codec)
    {
        long length = page.Header.Integer(FieldIds.Page.UncompressedSize) ?? 0;
        Require(length <= MaxBytes - _values.Length);
        file.Read(page.Offset, _stored.Reset<byte>(page.Length));
        Require(page.Header.Integer(FieldIds.Page.Crc) == (int)Crc32.HashToUInt32(_stored.Written));
        Require(Decompress(_stored, codec, _page.Reset<byte>((int)length)) == length);
        return _page.Written;
    }

    private void ReadDictionary(ReadOnlySpan<byte> page, int width)
    {
        _dictionary.Clear();
        _dictionary.Append(page);
        _entryStarts.Clear();
        for (int at = 0; at < page.Length; PlainValues.Next(page, width, ref at))
            _entryStarts.Add(at);
        _entryStarts.Add(page.Length);
    }

    /// <summary>Gluelet pads no levels, so those of several pages can be joined as they are.</summary>
    private ReadOnlySpan<ushort> TakeLevels(scoped ref ReadOnlySpan<byte> page, int count, int bits, ByteBuffer joined)
    {
        ReadOnlySpan<byte> encoded = page.Slice(sizeof(int), BinaryPrimitives.ReadInt32LittleEndian(page));
        page = page[(sizeof(int) + encoded.Length)..];
        Span<ushort> levels = _numbers.Reset<ushort>(count);
        Require(RunEncoding.Read(encoded, bits, levels) == encoded.Length);
        joined.Append(encoded);
        return levels;
    }

    private void AppendValues(ReadOnlySpan<byte> body, Encoding? encoding, PhysicalType type, int count)
    {
        Require(encoding is Encoding.PLAIN or Encoding.RLE_DICTIONARY);
        if (encoding == Encoding.RLE_DICTIONARY)
        {
            AppendEntries(body, count);
        }
        else if (type.Kind == Type.BOOLEAN)
        {
            for (int i = 0; i < count; i++)
                _values.Append((byte)ArrayAccess.Bit(body, i));
        }
        else
        {
            int end = 0;
            for (int i = 0; i < count; i++)
                PlainValues.Next(body, type.Width, ref end);
            Require(end == body.Length);
            _values.Append(body);
        }
    }

    private unsafe void AppendEntries(ReadOnlySpan<byte> body, int count)
    {
        Require(body[0] <= RunEncoding.MaxBits);
        Span<ushort> indexes = _numbers.Reset<ushort>(count);
        RunEncoding.Read(body[1..], body[0], indexes);
        long total = 0;
        foreach (ushort index in indexes)
            total += _entryStarts[index + 1] - _entryStarts[index];
        Require(total <= MaxBytes - _values.Length);
        fixed (
            byte* entries = _dictionary.Array,
                room = _values.Reserve((int)total)
        )
        {
            byte* next = room;
            foreach (ushort index in indexes)
            {
                int length = _entryStarts[index + 1] - _entryStarts[index];
                WideCopy.Copy(entries + _entryStarts[index], next, length);
                next += length;
            }
        }

        _values.Length += (int)total;
    }
}
