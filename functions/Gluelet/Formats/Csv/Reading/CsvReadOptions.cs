using System.Text;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Formats.Csv.Reading;

internal sealed record CsvReadOptions
{
    public RecordOptions Records { get; init; } = new();

    public CsvSyntax Syntax { get; init; } = new();

    public ReadLimits Limits { get; init; } = new();

    public TextValues Values { get; init; } = TextValues.Default;

    public Encoding? Encoding { get; init; }

    public bool HasHeader { get; init; }

    /// <summary>Lines before the header. Null if the job does not say.</summary>
    public long? SkippedLines { get; init; }

    /// <summary>Glue's <c>skipFirst</c>: the first record after any header.</summary>
    public bool SkipsFirstRecord { get; init; }

    public bool InfersSchema { get; init; }

    /// <summary>True applies a schema by position, false by the header's names, and null by names where they all match.</summary>
    public bool? EnforcesSchema { get; init; }

    public IReadOnlyList<string> ColumnNames { get; init; } = [];

    public bool PadsShortRows { get; init; }

    /// <summary>Null if no cell is ever null.</summary>
    public byte[]? NullValue { get; init; } = [];

    public byte[] EmptyValue { get; init; } = [];

    public int ChunkBytes { get; init; } = 1 << 19;

    public static CsvReadOptions From(OptionSet options, string baseFolder)
    {
        byte[]? Bytes(string name) => options.Text(name) is string text ? Encoding.UTF8.GetBytes(text) : null;

        RecordOptions records = RecordOptions.From(options, baseFolder);
        if (records.Schema?.Fields.FirstOrDefault(field => field.Type.IsNested) is Field nested)
            throw options.Wrong(
                "schema",
                $"a cell cannot hold {Printable.Excerpt($"{nested.Name} {nested.Type}")}. Read it as a string, and parse it with the from_json transform"
            );
        if (records.Hints.Any(hint => hint.Path.Count > 1 || hint.Type.IsNested))
            throw options.Wrong(
                "schemaHints",
                "a cell cannot hold a nested type. Read it as a string, and parse it with the from_json transform"
            );
        string[] names = options.Texts("columnNames");
        names = names is [string list] ? list.Split(',', StringSplitOptions.TrimEntries) : names;
        if (names.Contains("") || names.Distinct(StringComparer.OrdinalIgnoreCase).Count() < names.Length)
            throw options.Wrong("columnNames", "expected names that are not empty and differ from each other");

        options.Flag("optimizePerformance");
        options.WithoutEffect(
            "maxColumns",
            "maxCharsPerColumn",
            "unescapedQuoteHandling",
            "charToEscapeQuoteEscaping",
            "strictCheckForQuoting",
            "writeHeader",
            "quoteAll",
            "escapeQuotes",
            "primitivesAsString",
            "prefersDecimal",
            "inferTimestamp"
        );
        TextValues usual = TextValues.Default;
        return new()
        {
            Records = records,
            Syntax = CsvSyntax.From(options),
            Limits = ReadLimits.From(options),
            Values = new(records.Times)
            {
                NaN = Bytes("nanValue") ?? usual.NaN,
                PositiveInfinity = Bytes("positiveInf") ?? usual.PositiveInfinity,
                NegativeInfinity = Bytes("negativeInf") ?? usual.NegativeInfinity,
                PrefersDate = options.Flag("preferDate") ?? true,
            },
            Encoding = TextEncodings.From(options),
            HasHeader = options.Flag("header", "withHeader") ?? false,
            SkippedLines = options.Number("skipRows", min: 0),
            SkipsFirstRecord = options.Flag("skipFirst") ?? false,
            InfersSchema = options.Flag("inferSchema") ?? false,
            EnforcesSchema = options.Flag("enforceSchema"),
            ColumnNames = names,
            PadsShortRows = options.Flag("padShortRows") ?? false,
            NullValue = Bytes("nullValue") ?? [],
            EmptyValue = Bytes("emptyValue") ?? [],
        };
    }
}
