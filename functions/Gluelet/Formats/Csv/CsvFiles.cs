using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats.Csv.Reading;
using Gluelet.Formats.Csv.Writing;
using Gluelet.Options;

namespace Gluelet.Formats.Csv;

internal sealed class CsvFiles : IFileFormat
{
    public string Name => "csv";

    public IReadOnlyList<string> Extensions => ["csv", "tsv"];

    public bool HasNestedTypes => false;

    public OptionGroup SourceOptions => CsvReadOptions.Declared;

    public OptionGroup TargetOptions => CsvStyle.Declared;

    public ISourceFormat CreateSource(OptionSet options, string baseFolder) =>
        new CsvSource(CsvReadOptions.From(options, baseFolder));

    public ITargetFormat CreateTarget(OptionSet options, bool forTable) => new CsvTarget(options, forTable);

    public bool IsReadBy(SerDeProperties table) =>
        table.SerDe is "opencsvserde" or SerDeProperties.LazySimple && !table.IsOneColumnOfText;

    public JsonObject OptionsOf(SerDeProperties table)
    {
        if (table.Find("skip.footer.line.count") is not (null or "0"))
            throw new InvalidJobException(
                $"the source table {table.Entry} has skip.footer.line.count, "
                    + "and Gluelet would read its footers as records"
            );
        bool isLazy = table.SerDe is SerDeProperties.LazySimple;
        JsonObject options = table.Copy(SerDeProperties.ParsingOptions);
        table.AddLineOptions(options);
        string separator = table.Find("separatorChar", "field.delim", "sep", "delimiter")
            ?? (isLazy ? table.Find("serialization.format") ?? "1" : ",");
        options["sep"] = byte.TryParse(separator, out byte code) ? ((char)code).ToString() : separator;
        // A crawler gives a file with quotes Hive's plain SerDe, and Glue's jobs still honour them.
        options["quote"] = table.Find("quoteChar", "quote") ?? (isLazy && table.Classification != Name ? "" : null);
        options["escape"] = table.Find("escapeChar", "escape");
        options["escaper"] = table.Find("escape.delim");
        // The CSV SerDe has no spelling of null. One that no cell has keeps "" an empty string.
        options["nullValue"] = table.Find("serialization.null.format", "nullValue") ?? (isLazy ? "\\N" : "\0");
        // Cells go by position, and files that are older than a column end before it.
        if (table.Entry.Columns.Count() > 1)
            options["columnNames"] = table.Entry.Columns.Select(CatalogTable.NameOf).ToJsonArray();
        options["enforceSchema"] = true;
        options["padShortRows"] = true;
        return options;
    }

    public CrawledFiles Describe(Crawl crawl, StorageFormat usual) => new CsvCrawl(crawl).Describe(usual);
}
