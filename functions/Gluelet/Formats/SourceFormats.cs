using Gluelet.Formats.Json;
using Gluelet.Options;

namespace Gluelet.Formats;

internal static class SourceFormats
{
    /// <param name="baseFolder">What relative paths in the options start from.</param>
    public static ISourceFormat Parse(string format, OptionSet options, string baseFolder) => format.ToLowerInvariant() switch
    {
        "json" => new JsonFormat(JsonOptions.From(options, baseFolder)),
        _ => throw new InvalidJobException($"source.format: unknown value '{Printable.Excerpt(format)}'.{Suggestion.For(format, ["json"])} It takes json"),
    };
}
