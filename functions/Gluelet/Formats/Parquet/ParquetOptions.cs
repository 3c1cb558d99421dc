using Gluelet.Options;
using Parquet.Meta;

namespace Gluelet.Formats.Parquet;

/// <param name="RowGroupBytes">Measured before compression, like <paramref name="PageBytes"/>. Both end with the fragment that fills them.</param>
internal sealed record ParquetOptions(CompressionCodec Codec, bool UsesDictionaries, long RowGroupBytes, int PageBytes)
{
    public static ParquetOptions Parse(OptionSet options)
    {
        options.WithoutEffect(
            "useGlueParquetWriter",
            "mergeSchema",
            "datetimeRebaseMode",
            "int96RebaseMode",
            "parquet.writer.version",
            "parquet.dictionary.page.size",
            "parquet.page.row.count.limit",
            "parquet.bloom.filter.enabled"
        );
        CompressionCodec codec = options.Choice(
            "compression",
            CompressionCodec.SNAPPY,
            ("snappy", CompressionCodec.SNAPPY),
            ("gzip", CompressionCodec.GZIP),
            ("zstd", CompressionCodec.ZSTD),
            ("lz4", CompressionCodec.LZ4_RAW),
            ("lz4_raw", CompressionCodec.LZ4_RAW),
            ("none", CompressionCodec.UNCOMPRESSED),
            ("uncompressed", CompressionCodec.UNCOMPRESSED)
        );
        return new(
            codec,
            options.Flag("parquet.enable.dictionary") ?? true,
            Size(options, "blockSize", "parquet.block.size", max: 1 << 30) ?? 64 << 20,
            Size(options, "pageSize", "parquet.page.size", max: 16 << 20) ?? 1 << 20
        );
    }

    private static int? Size(OptionSet options, string glueName, string sparkName, int max)
    {
        long? glue = options.Number(glueName, max: max),
            spark = options.Number(sparkName, max: max);
        return (int?)(glue ?? spark);
    }
}
