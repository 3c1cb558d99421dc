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
    public StructType? Schema { get; init; }

    public IReadOnlyList<SchemaHint> Hints { get; init; } = [];

    public ParseMode Mode { get; init; }

    public string CorruptColumn { get; init; } = "_corrupt_record";

    public string RescuedColumn { get; init; } = "_rescued_data";

    /// <summary>True when <c>rescuedDataColumn</c> is given. Misfits then spoil no record, and keys outside a schema are kept too.</summary>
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
        RecordOptions usual = new();
        string? rescued = options.NonEmptyText("rescuedDataColumn");
        StructType? glue = options.Parsed("withSchema", SchemaText.Parse),
            spark = options.Parsed("schema", SchemaText.Parse);
        RecordOptions read = new()
        {
            Schema =
                glue is not null && spark is not null
                    ? throw options.Wrong("schema", "give it or withSchema, not both")
                    : glue ?? spark,
            Hints = options.Parsed("schemaHints", DdlParser.ParseHints) ?? [],
            Mode = options.Choice(
                "mode",
                ParseMode.Permissive,
                ("PERMISSIVE", ParseMode.Permissive),
                ("DROPMALFORMED", ParseMode.DropMalformed),
                ("FAILFAST", ParseMode.FailFast)
            ),
            CorruptColumn = options.NonEmptyText("columnNameOfCorruptRecord") ?? usual.CorruptColumn,
            RescuedColumn = rescued ?? usual.RescuedColumn,
            RescuesAll = rescued is not null,
            BadRecordsFolder = options.Parsed("badRecordsPath", path => StorePath.ResolveFolder(path, baseFolder)),
            FileNameColumn = options.NonEmptyText("attachFilename"),
            FileTimeColumn = options.NonEmptyText("attachTimestamp"),
            PrimitivesAsString = options.Flag("primitivesAsString") ?? false,
            PrefersDecimal = options.Flag("prefersDecimal") ?? false,
            InfersTimestamps = options.Flag("inferTimestamp") ?? false,
            DropsUntypedFields = options.Flag("dropFieldIfAllNull") ?? false,
            Times = DateTimeFormats.From(options),
        };
        // Inference sees every record at no extra cost, so the ratio is only checked.
        options.Parsed("samplingRatio", text =>
            double.TryParse(text, out double ratio) && ratio is > 0 and <= 1
                ? ratio
                : throw new FormatException("expected a number above 0 and at most 1")
        );
        options.WithoutEffect("locale");
        read.Check(options, schemaName: glue is null ? "schema" : "withSchema");
        return read;
    }

    private void Check(OptionSet options, string schemaName)
    {
        if (Schema is not null && Hints.Count > 0)
            throw options.Wrong(
                "schemaHints",
                $"it guides inference, and {schemaName} leaves nothing to infer. Give one of the two"
            );
        if (BadRecordsFolder is not null && Mode == ParseMode.FailFast)
            throw options.Wrong(
                "badRecordsPath",
                "FAILFAST stops at the first bad record, so none would be written. Remove mode"
            );
        if (Schema is not null && HasOtherKeys(Schema))
            throw options.Wrong(schemaName, "a map's keys must be strings, as JSON's are");
        if (Hints.Any(hint => HasOtherKeys(hint.Type)))
            throw options.Wrong("schemaHints", "a map's keys must be strings, as JSON's are");
        string[] added = [.. new[] { CorruptColumn, RescuedColumn, FileNameColumn, FileTimeColumn }.OfType<string>()];
        if (added.GroupBy(ColumnNames.Catalog.Fold).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new InvalidJobException(
                $"source.format_options: two options name the column '{Printable.Excerpt(twice.Key)}'"
            );
        foreach (string name in (string[])[CorruptColumn, RescuedColumn])
        {
            if (Schema?.Find(name) is { Type.Kind: not TypeKind.String } column)
                throw options.Wrong(
                    schemaName,
                    $"the column {Printable.Excerpt(name)} must be a string, not {column.Type}"
                );
        }
    }

    private static bool HasOtherKeys(DataType type) =>
        type switch
        {
            MapType map => map.Key != DataType.String || HasOtherKeys(map.Value),
            ArrayType array => HasOtherKeys(array.Element),
            StructType row => row.Fields.Any(field => HasOtherKeys(field.Type)),
            _ => false,
        };
}
