using Gluelet.Formats.Parquet.Pages;
using Parquet.Meta;

namespace Gluelet.Formats.Parquet;

/// <summary>
/// The indexes by which engines skip pages. They belong just before the footer, and wait for it in their stored form,
/// which is the smallest.
/// </summary>
internal sealed class PageIndexes
{
    private readonly List<(ColumnChunk Chunk, byte[] Index)> _columnIndexes = [];
    private readonly List<(ColumnChunk Chunk, byte[] Index)> _offsetIndexes = [];

    public long Bytes { get; private set; }

    /// <param name="encoded">Its offsets count from the start of the file.</param>
    public void Add(ColumnChunk chunk, EncodedChunk encoded)
    {
        if (encoded.ToColumnIndex() is ColumnIndex bounds)
            Keep(_columnIndexes, chunk, Thrift.ToBytes(bounds));
        Keep(_offsetIndexes, chunk, Thrift.ToBytes(encoded.ToOffsetIndex()));
    }

    /// <summary>Writes them all, and notes in each chunk where its own are.</summary>
    /// <param name="start">Where <paramref name="output"/> starts in the file.</param>
    public void WriteTo(Stream output, long start)
    {
        foreach ((ColumnChunk chunk, byte[] index) in _columnIndexes)
        {
            chunk.ColumnIndexOffset = start + output.Length;
            chunk.ColumnIndexLength = index.Length;
            output.Write(index);
        }

        foreach ((ColumnChunk chunk, byte[] index) in _offsetIndexes)
        {
            chunk.OffsetIndexOffset = start + output.Length;
            chunk.OffsetIndexLength = index.Length;
            output.Write(index);
        }
    }

    private void Keep(List<(ColumnChunk Chunk, byte[] Index)> indexes, ColumnChunk chunk, byte[] index)
    {
        indexes.Add((chunk, index));
        Bytes += index.Length;
    }
}
