using System.Text.Json.Nodes;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Formats;

internal enum ParseMode
{
    Permissive,
    DropMalformed,
    FailFast,
}

/// <summary>How records become typed rows, and what happens to those that cannot.</summary>
internal sealed record RecordOptions
{
    public static OptionGroup Declared { get; } =
        new OptionGroup(DateTimeFormats.Declared)
            // Inference sees every record at no extra cost.
            .Checking(group => group.Parsed("samplingRatio", ParseRatio))
            .WithoutEffect("mergeSchema");

    public static Option<StructType?> SchemaOption { get; } = Declared.Parsed("schema", SchemaText.Parse);

    public static Option<IReadOnlyList<SchemaHint>> HintsOption { get; } =
        Declared.Parsed<IReadOnlyList<SchemaHint>>("schemaHints", DdlParser.ParseHints, []);

    public static Option<string?> BadRecordsOption { get; } = Declared.Text("badRecordsPath");

    private static readonly Option<StructType?> s_glueSchema = Declared.Parsed("withSchema", SchemaText.Parse);
    private static readonly Option<ParseMode> s_mode = Declared.Choice(
        "mode",
        ParseMode.Permissive,
        ("PERMISSIVE", ParseMode.Permissive),
        ("DROPMALFORMED", ParseMode.DropMalformed),
        ("FAILFAST", ParseMode.FailFast)
    );
    private static readonly Option<EpochUnit?> s_epochUnit = Declared.Choice<EpochUnit?>(
        "epochUnit",
        null,
        [.. EpochUnits.Names.Select(unit => (unit.Name, (EpochUnit?)unit.Value))]
    );
    private static readonly Option<string?> s_locale = Declared.Text("locale");
    private static readonly Option<string?> s_corruptColumn = Declared.NonEmptyText("columnNameOfCorruptRecord");
    private static readonly Option<string?> s_rescuedColumn = Declared.NonEmptyText("rescuedDataColumn");
    private static readonly Option<string?> s_fileNameColumn = Declared.NonEmptyText("attachFilename");
    private static readonly Option<string?> s_fileTimeColumn = Declared.NonEmptyText("attachTimestamp");
    private static readonly Option<bool> s_primitivesAsString = Declared.Flag("primitivesAsString", false);
    private static readonly Option<bool> s_prefersDecimal = Declared.Flag("prefersDecimal", false);
    private static readonly Option<bool> s_infersTimestamps = Declared.Flag("inferTimestamp", false);
    private static readonly Option<bool> s_dropsUntypedFields = Declared.Flag("dropFieldIfAllNull", false);

    public StructType? Schema { get; init; }

    public IReadOnlyList<SchemaHint> Hints { get; init; } = [];

    public ParseMode Mode { get; init; }

    public string CorruptColumn { get; init; } = "_corrupt_record";

    public string RescuedColumn { get; init; } = "_rescued_data";

    /// <summary>
    /// True when <c>rescuedDataColumn</c> is given. Misfits then spoil no record, and keys outside a schema are kept
    /// too.
    /// </summary>
    public bool RescuesAll { get; init; }

    public string? BadRecordsFolder { get; init; }

    public string? FileNameColumn { get; init; }

    public string? FileTimeColumn { get; init; }

    public bool PrimitivesAsString { get; init; }

    public bool PrefersDecimal { get; init; }

    public bool InfersTimestamps { get; init; }

    public bool DropsUntypedFields { get; init; }

    public DateTimeFormats Times { get; init; } = DateTimeFormats.Default;

    /// <summary>Ends a warning about a malformed record.</summary>
    public string FateOfCorrupt => FateOfDropped ?? $"Such records are kept in {CorruptColumn}";

    public string FateOfMisfits => (RescuesAll ? null : FateOfDropped) ?? $"Such values are kept in {RescuedColumn}";

    private string? FateOfDropped =>
        BadRecordsFolder is not null ? "Such records go to badRecordsPath"
        : Mode == ParseMode.DropMalformed ? "Such records are dropped"
        : null;

    public static RecordOptions From(OptionSet options, string baseFolder)
    {
        if (options.Has(SchemaOption) && options.Has(s_glueSchema))
            throw options.Wrong(SchemaOption, "give it or withSchema, not both");
        Option<StructType?> schema = options.Has(s_glueSchema) ? s_glueSchema : SchemaOption;
        RecordOptions usual = new();
        RecordOptions read = new()
        {
            Schema = options.Get(schema),
            Hints = options.Get(HintsOption),
            Mode = options.Get(s_mode),
            CorruptColumn = options.Get(s_corruptColumn) ?? usual.CorruptColumn,
            RescuedColumn = options.Get(s_rescuedColumn) ?? usual.RescuedColumn,
            RescuesAll = options.Has(s_rescuedColumn),
            BadRecordsFolder = BadRecordsFolderOf(options, baseFolder),
            FileNameColumn = options.Get(s_fileNameColumn),
            FileTimeColumn = options.Get(s_fileTimeColumn),
            PrimitivesAsString = options.Get(s_primitivesAsString),
            PrefersDecimal = options.Get(s_prefersDecimal),
            InfersTimestamps = options.Get(s_infersTimestamps),
            DropsUntypedFields = options.Get(s_dropsUntypedFields),
            Times = DateTimeFormats.From(options) with
            {
                EpochUnit = options.Get(s_epochUnit),
                Locale = LocaleOf(options),
            },
        };
        read.Check(options, schema);
        return read;
    }

    /// <summary>For the formats whose values may have a position and no name.</summary>
    public static Option<string[]> DeclareColumnNames(OptionGroup group) => group.Value("columnNames", ParseNames, []);

    public static string? BadRecordsFolderOf(OptionSet options, string baseFolder) =>
        options.Get(BadRecordsOption, path => path is null ? null : StorePath.ResolveFolder(path, baseFolder));

    private static NumberLocale? LocaleOf(OptionSet options)
    {
        if (options.Get(s_locale) is not string tag)
            return null;
        NumberLocale? locale = NumberLocale.Find(tag);
        if (locale is null)
            options.Warn(
                s_locale,
                $"'{Printable.Excerpt(tag)}' is not known, and has no effect. Name a locale with the same marks, "
                    + "such as de-DE"
            );
        return locale;
    }

    private static string[] ParseNames(JsonNode value)
    {
        string[] names = OptionValue.Texts(value);
        if (names is [string list])
            names = list.Split(',', StringSplitOptions.TrimEntries);
        if (names.Contains("") || names.Distinct(StringComparer.OrdinalIgnoreCase).Count() < names.Length)
            throw new FormatException("expected names that are not empty and differ from each other");
        return names;
    }

    private static double ParseRatio(string text) =>
        double.TryParse(text, out double ratio) && ratio is > 0 and <= 1
            ? ratio
            : throw new FormatException("expected a number above 0 and at most 1");

    private void Check(OptionSet options, Option schema)
    {
        if (Schema is not null && Hints.Count > 0)
            throw options.Wrong(
                HintsOption,
                $"it guides inference, and {schema.Name} leaves nothing to infer. Give one of the two"
            );
        if (BadRecordsFolder is not null && Mode == ParseMode.FailFast)
            throw options.Wrong(
                BadRecordsOption,
                "FAILFAST stops at the first bad record, so none would be written. Remove mode"
            );
        if (Schema is not null && Schema.HasKeysThatAreNoStrings)
            throw options.Wrong(schema, "a map's keys must be strings, as JSON's are");
        if (Hints.Any(hint => hint.Type.HasKeysThatAreNoStrings))
            throw options.Wrong(HintsOption, "a map's keys must be strings, as JSON's are");
        string[] added = [.. new[] { CorruptColumn, RescuedColumn, FileNameColumn, FileTimeColumn }.OfType<string>()];
        if (added.GroupBy(ColumnNames.Catalog.Fold).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new InvalidJobException(
                $"source.format_options: two options name the column '{Printable.Excerpt(twice.Key)}'"
            );
        foreach (string name in (string[])[CorruptColumn, RescuedColumn])
        {
            if (Schema?.Find(name) is { Type.Kind: not TypeKind.String } column)
                throw options.Wrong(
                    schema,
                    $"the column {Printable.Excerpt(name)} must be a string, not {column.Type}"
                );
        }
    }
}
