using Gluelet.Formats.Csv.Reading;
using Gluelet.Formats.Json;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Text;
using Gluelet.Options;

namespace Gluelet.Formats;

internal static class SourceFormats
{
    private static readonly string[] s_names = ["json", "csv", "text", "parquet", "delta"];

    /// <param name="baseFolder">What relative paths in the options start from.</param>
    public static ISourceFormat Parse(string format, OptionSet options, string baseFolder) =>
        format.ToLowerInvariant() switch
        {
            "json" => new JsonFormat(JsonOptions.From(options, baseFolder)),
            "parquet" => ParquetSource.From(options),
            "csv" => new CsvSource(CsvReadOptions.From(options, baseFolder)),
            "text" => TextSource.From(options, baseFolder),
            _ => throw new InvalidJobException(
                $"source.format: unknown value '{Printable.Excerpt(format)}'.{Suggestion.For(format, s_names)} It takes {string.Join(", ", s_names)}"
            ),
        };

    /// <summary>The format that a file's or a glob's name suggests, whatever compression follows. JSON often comes as .txt or .log, so those say nothing.</summary>
    public static string ByName(string path) =>
        Path.GetFileName(path.TrimEnd('/'))
            .ToLowerInvariant()
            .Split('.')
            .Skip(1)
            .LastOrDefault(part => part is not ("gz" or "gzip" or "bz2" or "zst" or "zstd")) switch
        {
            "csv" or "tsv" => "csv",
            "parquet" => "parquet",
            _ => "json",
        };
}
