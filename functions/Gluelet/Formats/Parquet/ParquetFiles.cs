using Gluelet.Catalogs;
using Gluelet.Options;

namespace Gluelet.Formats.Parquet;

internal sealed class ParquetFiles : IFileFormat
{
    public string Name => "parquet";

    public IReadOnlyList<string> Aliases => ["glueparquet"];

    public IReadOnlyList<string> Extensions => ["parquet"];

    public bool IsTyped => true;

    public OptionGroup SourceOptions => ParquetSource.Declared;

    public OptionGroup TargetOptions => ParquetOptions.Declared;

    public ISourceFormat CreateSource(OptionSet options, string baseFolder) => ParquetSource.From(options);

    public ITargetFormat CreateTarget(OptionSet options, bool forTable)
    {
        ParquetOptions chosen = ParquetOptions.From(options);
        if (!forTable || chosen.Codec != global::Parquet.Meta.CompressionCodec.LZ4_RAW)
            return new ParquetFormat(chosen);
        options.Warn(ParquetOptions.CodecOption, "Athena cannot read this LZ4, so the table's files get snappy");
        return new ParquetFormat(chosen with { Codec = ParquetOptions.CodecOption.Default });
    }

    public bool IsReadBy(SerDeProperties table) => table.SerDe is "parquethiveserde";
}
