using Gluelet.Catalogs;
using Gluelet.Formats.Avro.Reading;
using Gluelet.Formats.Avro.Writing;
using Gluelet.Formats.Typed;
using Gluelet.Options;

namespace Gluelet.Formats.Avro;

/// <summary>
/// Avro's container files. Apache.Avro needs reflection, boxes every value, and has four of the codecs only in further
/// packages, so they are read and written here.
/// </summary>
internal sealed class AvroFiles : IFileFormat
{
    public string Name => "avro";

    public IReadOnlyList<string> Extensions => ["avro"];

    public bool IsTyped => true;

    public OptionGroup SourceOptions { get; } =
        new OptionGroup(TypedOptions.Declared).WithoutEffect("version", "ignoreExtension");

    public OptionGroup TargetOptions => AvroTarget.Declared;

    public ISourceFormat CreateSource(OptionSet options, string baseFolder) =>
        new AvroSource(TypedOptions.From(options));

    public ITargetFormat CreateTarget(OptionSet options, bool forTable) => AvroTarget.From(options);

    public bool IsReadBy(SerDeProperties table) => table.SerDe is "avroserde";

    public CrawledFiles Describe(Crawl crawl, StorageFormat usual) => AvroCrawl.Describe(crawl, usual);
}
