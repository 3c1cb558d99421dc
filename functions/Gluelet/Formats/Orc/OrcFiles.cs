using Gluelet.Catalogs;
using Gluelet.Formats.Orc.Reading;
using Gluelet.Formats.Orc.Writing;
using Gluelet.Formats.Typed;
using Gluelet.Options;

namespace Gluelet.Formats.Orc;

/// <summary>No .NET library reads or writes ORC, so both are done here.</summary>
internal sealed class OrcFiles : IFileFormat
{
    public string Name => "orc";

    public IReadOnlyList<string> Extensions => ["orc"];

    public bool IsTyped => true;

    public OptionGroup SourceOptions => TypedOptions.Declared;

    public OptionGroup TargetOptions => OrcOptions.Declared;

    public ISourceFormat CreateSource(OptionSet options, string baseFolder) =>
        new OrcSource(TypedOptions.From(options));

    public ISourceFormat CreateSource(OptionSet options, string baseFolder, SerDeProperties table) =>
        new OrcSource(TypedOptions.From(options))
        {
            TableColumns = [.. table.Entry.Columns.Select(CatalogTable.NameOf)],
        };

    public ITargetFormat CreateTarget(OptionSet options, bool forTable) =>
        new OrcTarget(OrcOptions.From(options), forTable);

    public bool IsReadBy(SerDeProperties table) => table.SerDe is "orcserde";

    /// <summary>Athena goes by position unless it is told not to, and each file may have its own order.</summary>
    public CrawledFiles Describe(Crawl crawl, StorageFormat usual)
    {
        Dictionary<string, string> byName = new(usual.SerDeParameters) { ["orc.column.index.access"] = "false" };
        return TypedCrawl.Describe(crawl, usual with { SerDeParameters = byName });
    }
}
