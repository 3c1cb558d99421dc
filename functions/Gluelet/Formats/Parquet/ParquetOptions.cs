using Gluelet.Options;
using Parquet.Meta;

namespace Gluelet.Formats.Parquet;

/// <param name="RowGroupBytes">
/// Measured before compression, like <paramref name="PageBytes"/>. Both end with the fragment that fills them.
/// </param>
internal sealed record ParquetOptions(CompressionCodec Codec, bool UsesDictionaries, long RowGroupBytes, int PageBytes)
{
    public static OptionGroup Declared { get; } =
        new OptionGroup().WithoutEffect(
            "useGlueParquetWriter",
            "mergeSchema",
            "datetimeRebaseMode",
            "int96RebaseMode",
            "parquet.writer.version",
            "parquet.dictionary.page.size",
            "parquet.page.row.count.limit",
            "parquet.bloom.filter.enabled"
        );

    public static Option<CompressionCodec> CodecOption { get; } =
        Declared.Choice(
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

    private static readonly Option<bool> s_usesDictionaries = Declared.Flag("parquet.enable.dictionary", true);
    private static readonly Option<int> s_rowGroupBytes = Declared
        .Count("blockSize", 64 << 20, max: 1 << 30)
        .Or("parquet.block.size");
    private static readonly Option<int> s_pageBytes = Declared
        .Count("pageSize", 1 << 20, max: 16 << 20)
        .Or("parquet.page.size");

    private static readonly Option<TimestampUnit> s_timestampUnit = Declared
        .Choice(
            "outputTimestampType",
            TimestampUnit.Microseconds,
            ("TIMESTAMP_MICROS", TimestampUnit.Microseconds),
            ("TIMESTAMP_MILLIS", TimestampUnit.Milliseconds)
        )
        .Or("spark.sql.parquet.outputTimestampType");

    public TimestampUnit TimestampUnit { get; init; }

    public static ParquetOptions From(OptionSet options) =>
        new(
            options.Get(CodecOption),
            options.Get(s_usesDictionaries),
            options.Get(s_rowGroupBytes),
            options.Get(s_pageBytes)
        )
        {
            TimestampUnit = options.Get(s_timestampUnit),
        };
}
