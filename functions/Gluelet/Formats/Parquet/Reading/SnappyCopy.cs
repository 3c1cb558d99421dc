using Parquet.Meta;
using Snappier;

namespace Gluelet.Formats.Parquet.Reading;

/// <summary>
/// Copies a file with its <see cref="HadoopLz4"/> pages in Snappy, since DuckDB lacks that codec. No value is decoded.
/// </summary>
internal sealed class SnappyCopy(StoredFile file, BinaryWriter output)
{
    private long Position => output.BaseStream.Position;

    public static bool IsNeeded(StoredFile file) => file.Chunks.Any(IsLz4);

    /// <summary>Afterwards the footer of <c>file</c> describes the copy.</summary>
    public void Write()
    {
        output.Write(StoredFile.Magic);
        file.Footer.EditStructs(FieldIds.Footer.RowGroups, CopyGroup);
        long footerStart = Position;
        file.Footer.WriteTo(output);
        output.Write((int)(Position - footerStart));
        output.Write(StoredFile.Magic);
    }

    private static bool IsLz4(ThriftStruct chunk) => chunk.Integer(FieldIds.Chunk.Codec) == (long)CompressionCodec.LZ4;

    private static byte[] Recompress(ThriftStruct header, byte[] body)
    {
        // In a page of the second version the levels are never compressed, and the values need not be.
        ThriftStruct? second = header.Struct(FieldIds.Page.DataHeaderV2);
        if (second?.IsFalse(FieldIds.Data.IsCompressed) == true)
            return body;
        long levelBytes =
            (second?.Integer(FieldIds.Data.DefinitionBytes) ?? 0)
            + (second?.Integer(FieldIds.Data.RepetitionBytes) ?? 0);
        if (levelBytes < 0 || levelBytes > body.Length)
            throw new InvalidDataException("a page claims more levels than it holds");

        long valueBytes = header.Integer(FieldIds.Page.UncompressedSize)!.Value - levelBytes;
        byte[] values = HadoopLz4.Decompress(body.AsSpan((int)levelBytes), valueBytes);
        return [.. body.AsSpan(0, (int)levelBytes), .. Snappy.CompressToArray(values)];
    }

    private void CopyGroup(ThriftStruct group)
    {
        long start = Position;
        group.EditStructs(FieldIds.Group.Columns, CopyColumn);
        group.SetInt64(FieldIds.Group.FileOffset, start);
        group.SetInt64(FieldIds.Group.CompressedSize, Position - start);
    }

    private void CopyColumn(ThriftStruct column)
    {
        column.Remove(FieldIds.Column.OffsetIndexOffset);
        column.Remove(FieldIds.Column.ColumnIndexOffset);
        column.EditStruct(FieldIds.Column.Metadata, CopyChunk);
    }

    private void CopyChunk(ThriftStruct chunk)
    {
        long start = Position;
        long dataStart = start;
        bool isLz4 = IsLz4(chunk);
        foreach (StoredPage page in file.PagesOf(chunk))
        {
            CopyPage(page, isLz4);
            if (page.Header.Integer(FieldIds.Page.Type) == (long)PageType.DICTIONARY_PAGE)
                dataStart = Position;
        }

        chunk.Remove(FieldIds.Chunk.BloomFilterOffset);
        chunk.Remove(FieldIds.Chunk.DictionaryPageOffset);
        if (dataStart > start)
            chunk.SetInt64(FieldIds.Chunk.DictionaryPageOffset, start);
        chunk.SetInt64(FieldIds.Chunk.DataPageOffset, dataStart);
        chunk.SetInt64(FieldIds.Chunk.CompressedSize, Position - start);
        if (isLz4)
            chunk.SetInt32(FieldIds.Chunk.Codec, (int)CompressionCodec.SNAPPY);
    }

    private void CopyPage(StoredPage page, bool isLz4)
    {
        byte[] stored = file.Read(page.Offset, page.Length);
        byte[] body = isLz4 ? Recompress(page.Header, stored) : stored;
        page.Header.Remove(FieldIds.Page.Crc);
        page.Header.SetInt32(FieldIds.Page.CompressedSize, body.Length);
        page.Header.WriteTo(output);
        output.Write(body);
    }
}
