using System.Reflection;
using Parquet.Meta;

namespace Gluelet.Tests.Formats.Parquet;

/// <summary>A file's metadata by Parquet.Net's reader, for the parts that DuckDB does not show.</summary>
internal sealed class ParquetParts(string path)
{
    public byte[] Bytes { get; } = File.ReadAllBytes(path);

    public int FooterOffset => Bytes.Length - 8 - BitConverter.ToInt32(Bytes, Bytes.Length - 8);

    public FileMetaData Footer => Read<FileMetaData>(FooterOffset).Value;

    public (T Value, int End) Read<T>(long offset)
    {
        using MemoryStream input = new(Bytes) { Position = offset };
        var readerType = typeof(T).Assembly.GetType("Parquet.Meta.Proto.ThriftCompactProtocolReader");
        var read = typeof(T).GetMethod("Read", BindingFlags.Static | BindingFlags.NonPublic);
        var value = (T)read.Invoke(null, [Activator.CreateInstance(readerType, input)]);
        return (value, (int)input.Position);
    }

    public ColumnIndex BoundsOf(ColumnChunk chunk) => Read<ColumnIndex>(chunk.ColumnIndexOffset.Value).Value;

    public List<PageLocation> PagesOf(ColumnChunk chunk) =>
        Read<OffsetIndex>(chunk.OffsetIndexOffset.Value).Value.PageLocations;
}
