using System.Text;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Formats.Csv.Reading;

internal sealed record CsvReadOptions
{
    public static OptionGroup Declared { get; } =
        new OptionGroup(RecordOptions.Declared, CsvSyntax.Declared, ReadLimits.Declared, TextEncodings.Declared)
            .Checking(group => group.Flag("optimizePerformance"))
            .WithoutEffect(
                "maxColumns",
                "maxCharsPerColumn",
                "strictCheckForQuoting",
                "writeHeader",
                "quoteAll",
                "escapeQuotes",
                "primitivesAsString",
                "prefersDecimal",
                "inferTimestamp"
            );

    public static Option<long?> SkippedLinesOption { get; } = Declared.Number("skipRows", min: 0);

    private static readonly Option<bool> s_hasHeader = Declared.Flag("header", false).Or("withHeader");
    private static readonly Option<bool> s_skipsFirstRecord = Declared.Flag("skipFirst", false);
    private static readonly Option<bool> s_infersSchema = Declared.Flag("inferSchema", false);
    private static readonly Option<bool?> s_enforcesSchema = Declared.Flag("enforceSchema");
    private static readonly Option<bool> s_padsShortRows = Declared.Flag("padShortRows", false);
    private static readonly Option<bool> s_ignoresExtraCells = Declared.Flag("ignoreExtraCells", false);
    private static readonly Option<bool?> s_skipsEmptyRows = Declared.Flag("skipEmptyRows");
    private static readonly Option<bool> s_prefersDate = Declared.Flag("preferDate", true);
    private static readonly Option<string[]> s_columnNames = RecordOptions.DeclareColumnNames(Declared);
    private static readonly Option<byte[]> s_nullValue = Spelling("nullValue", []);
    private static readonly Option<byte[]> s_emptyValue = Spelling("emptyValue", []);
    private static readonly Option<byte[]> s_nan = Spelling("nanValue", TextValues.Default.NaN);
    private static readonly Option<byte[]> s_infinity = Spelling("positiveInf", TextValues.Default.PositiveInfinity);
    private static readonly Option<byte[]> s_minusInfinity = Spelling(
        "negativeInf",
        TextValues.Default.NegativeInfinity
    );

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

    /// <summary>
    /// True applies a schema by position, false by the header's names, and null by names where they all match.
    /// </summary>
    public bool? EnforcesSchema { get; init; }

    public IReadOnlyList<string> ColumnNames { get; init; } = [];

    public bool PadsShortRows { get; init; }

    public bool IgnoresExtraCells { get; init; }

    /// <summary>Null keeps a row of empty cells, and warns of it.</summary>
    public bool? SkipsEmptyRows { get; init; }

    /// <summary>Null where a separator cuts the records.</summary>
    public ILineCutter? Lines { get; init; }

    /// <summary>Null if no cell is ever null.</summary>
    public byte[]? NullValue { get; init; } = [];

    public byte[] EmptyValue { get; init; } = [];

    public int ChunkBytes { get; init; } = 1 << 19;

    /// <summary>For records that grow far beyond their text.</summary>
    public int ChunkRecords { get; init; } = int.MaxValue;

    public static void RefuseNestedTypes(RecordOptions records, OptionSet options)
    {
        if (records.Schema?.Fields.FirstOrDefault(field => field.Type.IsNested) is Field nested)
            throw options.Wrong(
                RecordOptions.SchemaOption,
                $"a cell cannot hold {Printable.Excerpt($"{nested.Name} {nested.Type}")}. "
                    + "Read it as a string, and parse it with the from_json transform"
            );
        if (records.Hints.Any(hint => hint.Path.Count > 1 || hint.Type.IsNested))
            throw options.Wrong(
                RecordOptions.HintsOption,
                "a cell cannot hold a nested type. Read it as a string, and parse it with the from_json transform"
            );
    }

    public static CsvReadOptions From(OptionSet options, string baseFolder)
    {
        RecordOptions records = RecordOptions.From(options, baseFolder);
        RefuseNestedTypes(records, options);
        return new()
        {
            Records = records,
            Syntax = CsvSyntax.From(options),
            Limits = ReadLimits.From(options),
            Values = new(records.Times)
            {
                NaN = options.Get(s_nan),
                PositiveInfinity = options.Get(s_infinity),
                NegativeInfinity = options.Get(s_minusInfinity),
                PrefersDate = options.Get(s_prefersDate),
            },
            Encoding = TextEncodings.From(options),
            HasHeader = options.Get(s_hasHeader),
            SkippedLines = options.Get(SkippedLinesOption),
            SkipsFirstRecord = options.Get(s_skipsFirstRecord),
            InfersSchema = options.Get(s_infersSchema),
            EnforcesSchema = options.Get(s_enforcesSchema),
            ColumnNames = options.Get(s_columnNames),
            PadsShortRows = options.Get(s_padsShortRows),
            IgnoresExtraCells = options.Get(s_ignoresExtraCells),
            SkipsEmptyRows = options.Get(s_skipsEmptyRows),
            NullValue = options.Get(s_nullValue),
            EmptyValue = options.Get(s_emptyValue),
        };
    }

    /// <summary>Declares the text that stands for a special value.</summary>
    private static Option<byte[]> Spelling(string name, byte[] otherwise) =>
        Declared.Value(name, value => Encoding.UTF8.GetBytes(OptionValue.Text(value)), otherwise);
}
