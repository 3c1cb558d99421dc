using System.Text.Json.Nodes;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Memory;
using Gluelet.Storage;

namespace Gluelet;

internal static class JsonTexts
{
    /// <summary>
    /// No JSON text holds this character unescaped, so a text may span lines and a broken one spoils only itself.
    /// </summary>
    private const string Separator = "\u001E";

    /// <param name="options">A JSON source's <c>format_options</c>. It gets one more.</param>
    public static Source AsSource(IEnumerable<string> texts, JsonObject options)
    {
        ByteBuffer joined = new();
        foreach (string text in texts)
            joined.Append($"{text}{Separator}\n");
        BytesSplit content = new(MemorySource.Name, new(joined.Array, 0, joined.Length));
        options["lineSep"] = Separator + "\n";
        OptionSet formatOptions = new OptionSet(options, "options", []).Accept(FileFormats.Json.SourceOptions);
        return new(new MemorySource(content, FileFormats.Json.CreateSource(formatOptions, StorePath.WorkingFolder)));
    }
}
