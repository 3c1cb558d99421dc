using Gluelet.Catalogs;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Pages;
using Gluelet.Formats.Typed;
using Gluelet.Types;
using Parquet.Meta;

namespace Gluelet.Formats.Parquet;

/// <summary>
/// Parquet.Net supplies the metadata model and its serialiser. The pages are encoded here, because that library's
/// column writer is slower than the rest of the job together, takes no UTF-8 into a dictionary, and writes statistics
/// that make engines skip rows.
/// </summary>
internal sealed class ParquetFormat(ParquetOptions options) : ITargetFormat
{
    private const string HivePackage = "org.apache.hadoop.hive.ql.io.parquet";

    /// <summary>With the usual options, for the files that no job describes.</summary>
    public static ParquetFormat Usual() => new(ParquetOptions.From(new(null, "format_options", [])));

    public StorageFormat Storage =>
        new(
            "parquet",
            CodecNames.InCatalog,
            $"{HivePackage}.MapredParquetInputFormat",
            $"{HivePackage}.MapredParquetOutputFormat",
            $"{HivePackage}.serde.ParquetHiveSerDe",
            new Dictionary<string, string> { ["serialization.format"] = "1" }
        );

    public string Suffix => CodecNames.Suffix;

    public ParquetOptions Options => options;

    public long GroupBytes => options.RowGroupBytes;

    public ISourceFormat ExactReader => new ParquetSource(TypedOptions.Exact);

    public IEnumerable<ITargetFormat> InEachCodec =>
        ParquetOptions.CodecOption.Values.Select(codec => new ParquetFormat(options with { Codec = codec }));

    private (string InCatalog, string Suffix) CodecNames =>
        options.Codec switch
        {
            CompressionCodec.SNAPPY => ("snappy", ".snappy.parquet"),
            CompressionCodec.GZIP => ("gzip", ".gz.parquet"),
            CompressionCodec.ZSTD => ("zstd", ".zstd.parquet"),
            CompressionCodec.LZ4_RAW => ("lz4", ".lz4raw.parquet"),
            _ => ("none", ".parquet"),
        };

    public IFragmentEncoder CreateEncoder() => new Shredder(options.TimestampUnit);

    public IFileSchema CreateSchema(StructType columns, int threads) =>
        new ParquetFileSchema(columns, new(columns), [], new ChunkEncoderPool(options, threads), options.TimestampUnit);
}
