using System.Runtime.CompilerServices;
using Parquet.Meta;

namespace Gluelet.Formats.Parquet;

/// <summary>
/// Parquet.Net's metadata classes are public, but their serialiser is not. The package's version is pinned for this.
/// </summary>
internal static class Thrift
{
    private const string Writer = "Parquet.Meta.Proto.ThriftCompactProtocolWriter, Parquet";

    public static void Write(PageHeader header, Stream output) => WriteHeader(header, CreateWriter(output));

    public static void Write(FileMetaData footer, Stream output) => WriteFooter(footer, CreateWriter(output));

    public static byte[] ToBytes(ColumnIndex index)
    {
        using MemoryStream output = new();
        WriteColumnIndex(index, CreateWriter(output));
        return output.ToArray();
    }

    public static byte[] ToBytes(OffsetIndex index)
    {
        using MemoryStream output = new();
        WriteOffsetIndex(index, CreateWriter(output));
        return output.ToArray();
    }

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    [return: UnsafeAccessorType(Writer)]
    private static extern object CreateWriter(Stream output);

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "Write")]
    private static extern void WriteHeader(PageHeader header, [UnsafeAccessorType(Writer)] object writer);

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "Write")]
    private static extern void WriteFooter(FileMetaData footer, [UnsafeAccessorType(Writer)] object writer);

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "Write")]
    private static extern void WriteColumnIndex(ColumnIndex index, [UnsafeAccessorType(Writer)] object writer);

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "Write")]
    private static extern void WriteOffsetIndex(OffsetIndex index, [UnsafeAccessorType(Writer)] object writer);
}
