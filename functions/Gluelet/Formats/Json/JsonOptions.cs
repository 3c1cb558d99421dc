using System.Text;
using Gluelet.Formats.Json.Framing;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Options;

namespace Gluelet.Formats.Json;

internal sealed record JsonOptions
{
    public static OptionGroup Declared { get; } =
        new OptionGroup(
            RecordOptions.Declared,
            JsonSyntax.Declared,
            ReadLimits.Declared,
            TextEncodings.Declared
        ).WithoutEffect("useUnsafeRow", "explodeEmbeddedArray", "singleVariantColumn", "timeFormat");

    private static readonly Option<RecordPath> s_path = Declared.Parsed("jsonPath", RecordPath.Parse, RecordPath.None);
    private static readonly Option<bool?> s_multiline = Declared.Flag("multiline");
    private static readonly Option<string?> s_lineSeparator = Declared.NonEmptyText("lineSep");
    private static readonly Option<bool> s_usesVectors = Declared.Flag("optimizePerformance", true);

    public RecordOptions Records { get; init; } = new();

    public JsonSyntax Syntax { get; init; } = new();

    public ReadLimits Limits { get; init; } = new();

    public RecordPath Path { get; init; } = RecordPath.None;

    /// <summary>Null leaves it to each object's first bytes.</summary>
    public bool? Multiline { get; init; }

    /// <summary>Null for CR, LF or both.</summary>
    public byte[]? LineSeparator { get; init; }

    public Encoding? Encoding { get; init; }

    /// <summary>Whether an object with no readable record gives corrupt rows, rather than failing.</summary>
    public bool MayBeAllCorrupt { get; init; }

    /// <summary>Null selects the standard reader.</summary>
    public VectorWidth? Vectors { get; init; } = TextIndex.Widest;

    /// <summary>A chunk, its tape and its columns should stay in a core's own cache.</summary>
    public int ChunkBytes { get; init; } = 1 << 20;

    public static JsonOptions From(OptionSet options, string baseFolder)
    {
        RecordPath path = options.Get(s_path);
        bool? multiline = options.Get(s_multiline);
        return new()
        {
            Records = RecordOptions.From(options, baseFolder),
            Syntax = JsonSyntax.From(options),
            Limits = ReadLimits.From(options),
            Path = path,
            // Glue scripts pass false together with a path into an indented file, and Glue reads it.
            Multiline = multiline == false && path.Text is not null ? null : multiline,
            LineSeparator = options.Get(s_lineSeparator) is string separator and not "\n"
                ? Encoding.UTF8.GetBytes(separator)
                : null,
            Encoding = TextEncodings.From(options),
            Vectors = options.Get(s_usesVectors) ? TextIndex.Widest : null,
        };
    }
}
