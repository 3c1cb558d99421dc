using Gluelet.Formats.Parquet.Merging;
using Gluelet.Formats.Parquet.Pages;
using Gluelet.Formats.Typed;
using Gluelet.Storage;
using Gluelet.Types;
using Parquet.Meta;

namespace Gluelet.Formats.Parquet;

/// <summary>Writes a row group's columns in order, while the next few are being encoded.</summary>
internal sealed class ParquetFileWriter(ParquetFileSchema schema, ChunkEncoderPool encoders, IUpload upload)
    : IFileWriter
{
    /// <summary>Columns are encoded together until they are worth a task.</summary>
    private const int TaskBytes = 256 << 10;

    /// <summary>Java's reader trusts the statistics of text only when this has the form "name version x".</summary>
    private static readonly string s_createdBy =
        $"{OwnSchema.Creator}{typeof(ParquetFileWriter).Assembly.GetName().Version!.ToString(3)}";
    private static readonly byte[] s_magic = "PAR1"u8.ToArray();
    private static readonly ColumnOrder s_orderOfType = new() { TYPEORDER = new() };

    private readonly List<RowGroup> _groups = [];
    private readonly PageIndexes _indexes = new();
    private long _metadataBytes;

    public long Length { get; private set; }

    public long HeldBytes => _metadataBytes + _indexes.Bytes;

    public FileStatistics StatisticsOf(int maxColumns) =>
        FooterStatistics.Of(_groups, schema.Columns, schema.TimestampUnit, maxColumns);

    public async Task WriteGroupAsync(IReadOnlyList<Fragment> fragments)
    {
        if (Length == 0)
            await WriteAsync(s_magic);
        Fragment[] all = [.. fragments];
        RowGroup group = new()
        {
            Columns = new(schema.LeafCount),
            NumRows = all.Sum(fragment => (long)fragment.Rows),
            FileOffset = Length,
        };
        long bytes = all.Sum(fragment => (long)fragment.Bytes.Length);
        int leavesPerTask = (int)Math.Clamp((long)TaskBytes * schema.LeafCount / bytes, 1, schema.LeafCount);

        Queue<Task<EncodedColumns>> ahead = [];
        foreach (int[] leaves in Enumerable.Range(0, schema.LeafCount).Chunk(leavesPerTask))
        {
            ahead.Enqueue(encoders.RunAsync(encoder => Encode(encoder, leaves, all)));
            if (ahead.Count > encoders.Threads)
                await WriteAsync(await ahead.Dequeue(), group);
        }

        while (ahead.Count > 0)
            await WriteAsync(await ahead.Dequeue(), group);
        group.TotalCompressedSize = Length - group.FileOffset;
        _groups.Add(group);
    }

    public async Task EndAsync()
    {
        FileMetaData metadata = new()
        {
            Version = 1,
            Schema = schema.Elements,
            NumRows = _groups.Sum(group => group.NumRows),
            RowGroups = _groups,
            KeyValueMetadata = [.. Markers()],
            CreatedBy = s_createdBy,
            ColumnOrders = [.. Enumerable.Repeat(s_orderOfType, schema.LeafCount)],
        };
        using PooledBytes end = new();
        _indexes.WriteTo(end, start: Length);
        long footerStart = end.Length;
        Thrift.Write(metadata, end);
        int footerBytes = checked((int)(end.Length - footerStart));
        end.Write([.. BitConverter.GetBytes(footerBytes), .. s_magic]);
        await WriteAsync(end);
    }

    private IEnumerable<KeyValue> Markers()
    {
        yield return new() { Key = SparkMarkers.Version, Value = SparkMarkers.GregorianVersion };
        if (!SparkVector.IsIn(schema.Columns))
            yield break;
        string spelling = SparkSchemaJson.WriteWithVectors(schema.Columns).ToText();
        yield return new() { Key = SparkMarkers.ParquetSchema, Value = spelling };
    }

    private EncodedColumns Encode(ChunkEncoder encoder, int[] leaves, Fragment[] fragments)
    {
        PooledBytes bytes = new();
        return new(Array.ConvertAll(leaves, leaf => encoder.Encode(schema.Read(leaf, fragments), bytes)), bytes);
    }

    private async Task WriteAsync(EncodedColumns columns, RowGroup group)
    {
        foreach (EncodedChunk encoded in columns.Chunks)
        {
            ColumnMetaData chunk = encoded.Metadata;
            chunk.DataPageOffset += Length;
            chunk.DictionaryPageOffset += Length;
            ColumnChunk column = new() { MetaData = chunk };
            group.Columns.Add(column);
            _indexes.Add(column, encoded);
            group.TotalByteSize += chunk.TotalUncompressedSize;
            _metadataBytes +=
                ParquetFileSchema.ChunkMetadataBytes
                + (chunk.Statistics?.MinValue?.Length + chunk.Statistics?.MaxValue?.Length ?? 0);
        }

        using PooledBytes bytes = columns.Bytes;
        await WriteAsync(bytes);
    }

    private async Task WriteAsync(PooledBytes bytes)
    {
        foreach (ReadOnlyMemory<byte> block in bytes.Blocks)
            await WriteAsync(block);
    }

    private ValueTask WriteAsync(ReadOnlyMemory<byte> bytes)
    {
        Length += bytes.Length;
        return upload.WriteAsync(bytes);
    }

    private sealed record EncodedColumns(EncodedChunk[] Chunks, PooledBytes Bytes);
}
