using Gluelet.Catalogs;
using Gluelet.Formats.Csv.Reading;
using Gluelet.Types;

namespace Gluelet.Formats.Text;

internal static class TextCrawl
{
    public static CrawledFiles Describe(Crawl crawl, StorageFormat storage)
    {
        if (crawl.Respelt.Fields is not [{ Type.Kind: TypeKind.String } column])
            throw new InvalidJobException("a table of text has one string column beside its partition keys");
        Dictionary<string, string> parameters = [];
        if (crawl.Options.Get(CsvReadOptions.SkippedLinesOption) is long lines)
            parameters[StorageFormat.HeaderLinesParameter] = $"{lines}";
        return new(storage with { TableParameters = parameters }, new([new(column.Name, column.Type)]))
        {
            DescribedOptions = [CsvReadOptions.SkippedLinesOption.Name],
        };
    }
}
