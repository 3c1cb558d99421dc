using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats.Text.Writing;
using Gluelet.Options;

namespace Gluelet.Formats.Text;

/// <summary>It claims no extension, because JSON often comes as .txt or .log.</summary>
internal sealed class TextFiles : IFileFormat
{
    public string Name => "text";

    public OptionGroup SourceOptions => TextSource.Declared;

    public OptionGroup TargetOptions => LineFormat.LineOptions;

    public ISourceFormat CreateSource(OptionSet options, string baseFolder) => TextSource.From(options, baseFolder);

    public ITargetFormat CreateTarget(OptionSet options, bool forTable) => new TextTarget(options, forTable);

    public bool IsReadBy(SerDeProperties table) => table.IsOneColumnOfText;

    public JsonObject OptionsOf(SerDeProperties table)
    {
        JsonObject options = [];
        table.AddLineOptions(options);
        return options;
    }

    public CrawledFiles Describe(Crawl crawl, StorageFormat usual) => TextCrawl.Describe(crawl, usual);
}
