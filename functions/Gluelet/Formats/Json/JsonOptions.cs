using System.Text;
using Gluelet.Formats.Json.Framing;
using Gluelet.Formats.Json.Reshaping;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Options;
using Gluelet.Types;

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
    private static readonly Option<string[]> s_columnNames = RecordOptions.DeclareColumnNames(Declared);
    private static readonly Option<string?> s_keyColumn = Declared.NonEmptyText("attachKey");
    private static readonly Option<Wrapping> s_wrapping = Declared.Choice(
        "unwrap",
        Wrapping.None,
        ("dynamodb", Wrapping.DynamoDb),
        ("mongodb", Wrapping.MongoDb),
        ("string", Wrapping.Text)
    );

    public RecordOptions Records { get; init; } = new();

    public JsonSyntax Syntax { get; init; } = new();

    public ReadLimits Limits { get; init; } = new();

    public RecordPath Path { get; init; } = RecordPath.None;

    public Wrapping Wrapping { get; init; }

    /// <summary>If there are any, a record may be an array of their values.</summary>
    public IReadOnlyList<string> ColumnNames { get; init; } = [];

    /// <summary>Takes the key under which the path found each row.</summary>
    public string? KeyColumn { get; init; }

    /// <summary>Whether the records are written anew as plain objects before they are decoded.</summary>
    public bool Reshapes => Wrapping != Wrapping.None || ColumnNames.Count > 0 || KeyColumn is not null;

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
        string[] columnNames = options.Get(s_columnNames);
        string? keyColumn = options.Get(s_keyColumn);
        RecordPath path = options.Get(s_path) with
        {
            MatchesArraysWhole = columnNames.Length > 0,
            KeepsKeys = keyColumn is not null,
        };
        if (keyColumn is not null && path.Text is null)
            throw options.Wrong(s_keyColumn, "it needs a jsonPath, such as $.*");
        RecordOptions records = RecordOptions.From(options, baseFolder);
        if (keyColumn is not null && records.Schema is StructType schema && schema.Find(keyColumn) is null)
            records = records with { Schema = new([.. schema.Fields, new(keyColumn, DataType.String)]) };
        bool? multiline = options.Get(s_multiline);
        return new()
        {
            Records = records,
            Wrapping = options.Get(s_wrapping),
            ColumnNames = columnNames,
            KeyColumn = keyColumn,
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
