using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Formats.Csv.Reading;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats.Csv;

/// <summary>Describes CSV files to the CSV SerDe, which goes by position, and by one dialect for all of them.</summary>
internal sealed class CsvCrawl(Crawl crawl)
{
    private const string Remedy = "Copy the files with gluelet convert, which goes by each file's own header";

    private static readonly string[] s_described =
    [
        "header",
        "withHeader",
        "skipRows",
        "skipFirst",
        "sep",
        "delimiter",
        "separator",
        "quote",
        "quoteChar",
        "escape",
        "escaper",
        "columnNames",
        "enforceSchema",
        "padShortRows",
        "ignoreExtraCells",
        "multiLine",
    ];

    private readonly CsvReadOptions _options = CsvReadOptions.From(crawl.Options, StorePath.WorkingFolder);

    public CrawledFiles Describe(StorageFormat storage)
    {
        (string separator, long headLines) = FindDialect();
        if (separator.Length > 1 || _options.Syntax.Quote is null)
            crawl.WarnOfAthena("reads CSV only with a separator and a quote of one character each");
        StructType columns = new([.. crawl.Respelt.Fields.Select(AsReadable)]);
        WarnOfUnreadableText();

        JsonObject found = new() { ["enforceSchema"] = true, ["padShortRows"] = true };
        if (_options.Syntax.Separator is null)
            found["sep"] = separator;
        if (columns.Fields.Count > 1)
            found["columnNames"] = columns.Fields.Select(column => column.Name).ToJsonArray();
        return new(
            storage with
            {
                SerDeParameters = new Dictionary<string, string>
                {
                    ["separatorChar"] = separator,
                    ["quoteChar"] = $"{(char?)_options.Syntax.Quote ?? '"'}",
                    ["escapeChar"] = $"{(char?)_options.Syntax.Escape ?? '\\'}",
                },
                TableParameters = new Dictionary<string, string>(storage.TableParameters)
                {
                    [StorageFormat.HeaderLinesParameter] = $"{headLines}",
                    ["delimiter"] = separator,
                },
            },
            columns
        )
        {
            DescribedOptions = s_described,
            // With no file to differ from it, the SerDe's dialect holds, and so a job may write the table.
            FoundOptions = crawl.Request.Sources.Count == 0 ? [] : found,
        };
    }

    private (string Separator, long HeadLines) FindDialect()
    {
        (Split Source, string Separator, long Lines)? first = null;
        foreach ((Split source, (CsvHeader header, long lines)) in crawl.Heads(ReadHead))
        {
            if (header.Names.Length == 0)
                continue;
            RequireOrder(source, header);
            string separator = Encoding.UTF8.GetString(header.Separator);
            first ??= (source, separator, lines);
            if (first.Value.Separator != separator || first.Value.Lines != lines)
                throw new GlueletException(
                    Printable.Escape(
                        $"{source.Path} and {first.Value.Source.Path} differ in their separator or in the lines "
                            + $"above their records, and a table has one dialect. {Remedy}"
                    )
                );
        }

        return (
            first?.Separator ?? Encoding.UTF8.GetString(_options.Syntax.Separator ?? [(byte)',']),
            first?.Lines
                ?? (_options.SkippedLines ?? 0) + (_options.HasHeader ? 1 : 0) + (_options.SkipsFirstRecord ? 1 : 0)
        );
    }

    private (CsvHeader Header, long Lines) ReadHead(Stream text)
    {
        using CsvObjectReader reader = new(text, _options, new());
        reader.ReadHead(new(), new(_options, crawl.Request.FolderColumns, tableHas: _ => false));
        return (reader.Header, reader.LinesRead);
    }

    /// <summary>A file may lack the last columns, as one does that is older than they are.</summary>
    private void RequireOrder(Split source, CsvHeader header)
    {
        foreach ((string name, Field column) in header.Names.Zip(crawl.Columns.Fields))
        {
            if (!name.Equals(column.Key, StringComparison.OrdinalIgnoreCase))
                throw new GlueletException(
                    $"{Printable.Escape(source.Path)} has the column '{Printable.Excerpt(name)}' where the table has "
                        + $"'{Printable.Excerpt(column.Key)}', and a CSV table is read by position. {Remedy}"
                );
        }
    }

    private Field AsReadable(Field column)
    {
        if (!column.Type.IsTime && column.Type.Kind != TypeKind.Binary)
            return new(column.Name, column.Type);
        crawl.WarnOfAthena(
            $"cannot read a {column.Type} from CSV, "
                + (crawl.IsDeclared ? $"as the column {column.Name} is" : $"so the column {column.Name} is a string")
        );
        return new(column.Name, crawl.IsDeclared ? column.Type : DataType.String);
    }

    private void WarnOfUnreadableText()
    {
        byte[] unreadable = _options.Syntax.Escape is null ? [.. "\r\n\\"u8] : [.. "\r\n"u8];
        crawl.ReadRows(batch =>
        {
            foreach ((Field column, Apache.Arrow.ArrayData cells) in batch.Schema.Fields.Zip(batch.Columns))
            {
                for (int row = 0; column.Type.Kind == TypeKind.String && row < batch.Length; row++)
                {
                    if (!cells.IsValid(row) || !cells.BytesAt(row).ContainsAny(unreadable))
                        continue;
                    crawl.WarnOfAthena(
                        "ends a CSV record at a line break and drops a backslash, so it would misread "
                            + $"'{Printable.Excerpt(cells.BytesAt(row))}' "
                            + $"in the column {Printable.Excerpt(column.Name)}"
                    );
                    return false;
                }
            }
            return true;
        });
    }
}
