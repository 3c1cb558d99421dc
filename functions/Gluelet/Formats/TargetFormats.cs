using Gluelet.Formats.Parquet;
using Gluelet.Options;

namespace Gluelet.Formats;

internal static class TargetFormats
{
    private static readonly string[] s_names = ["parquet", "glueparquet"];

    /// <exception cref="InvalidJobException">The format or one of its options is unknown or wrong.</exception>
    public static ITargetFormat Parse(string format, OptionSet formatOptions)
    {
        ITargetFormat parsed = format.ToLowerInvariant() switch
        {
            "parquet" or "glueparquet" => new ParquetFormat(ParquetOptions.Parse(formatOptions)),
            _ => throw new InvalidJobException($"target.format: unknown format '{Printable.Excerpt(format)}'.{Suggestion.For(format, s_names)}"),
        };
        formatOptions.RejectUnknown();
        return parsed;
    }
}
