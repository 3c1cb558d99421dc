using System.Text.Json.Nodes;
using Gluelet.Formats.Csv.Writing;
using Gluelet.Formats.Json.Writing;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Text.Writing;
using Gluelet.Options;

namespace Gluelet.Formats;

internal static class TargetFormats
{
    private static readonly string[] s_names = ["parquet", "glueparquet", "delta", "json", "csv", "text"];

    /// <summary>Parquet with the usual options, for the files that no job describes.</summary>
    public static ITargetFormat Parquet(string? codec = null) =>
        Parse("parquet", new(new JsonObject { ["compression"] = codec ?? "snappy" }, "format_options", []));

    /// <param name="forTable">Refuses what Athena could not read.</param>
    /// <exception cref="InvalidJobException">The format or one of its options is unknown or wrong.</exception>
    public static ITargetFormat Parse(string format, OptionSet formatOptions, bool forTable = false)
    {
        ITargetFormat parsed = format.ToLowerInvariant() switch
        {
            "parquet" or "glueparquet" or "delta" => new ParquetFormat(ParquetOptions.Parse(formatOptions)),
            "json" => new JsonTarget(formatOptions, forTable),
            "csv" => new CsvTarget(formatOptions, forTable),
            "text" => new TextTarget(formatOptions, forTable),
            _ => throw new InvalidJobException(
                $"target.format: unknown value '{Printable.Excerpt(format)}'.{Suggestion.For(format, s_names)} It takes {string.Join(", ", s_names)}"
            ),
        };
        formatOptions.RejectUnknown();
        return parsed;
    }
}
