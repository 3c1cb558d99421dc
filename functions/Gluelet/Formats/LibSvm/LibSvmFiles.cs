using Gluelet.Catalogs;
using Gluelet.Formats.Text.Writing;
using Gluelet.Options;

namespace Gluelet.Formats.LibSvm;

/// <summary>A label and a sparse vector on each line: <c>1 2:0.5 4:3</c>.</summary>
internal sealed class LibSvmFiles : IFileFormat
{
    public string Name => "libsvm";

    public IReadOnlyList<string> Extensions => ["libsvm"];

    public bool HasSerDe => false;

    public OptionGroup SourceOptions => LibSvmSource.Declared;

    public OptionGroup TargetOptions => LineFormat.LineOptions;

    public ISourceFormat CreateSource(OptionSet options, string baseFolder) => LibSvmSource.From(options, baseFolder);

    public ITargetFormat CreateTarget(OptionSet options, bool forTable) =>
        forTable
            ? throw new InvalidJobException("target.format: Athena cannot read libsvm. Remove database and table_name")
            : new LibSvmTarget(options);

    public bool IsReadBy(SerDeProperties table) => false;
}
