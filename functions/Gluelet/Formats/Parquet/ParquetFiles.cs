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

    public ITargetFormat CreateTarget(OptionSet options, bool forTable) =>
        new ParquetFormat(ParquetOptions.From(options));

    public bool IsReadBy(SerDeProperties table) => table.SerDe is "parquethiveserde";
}
