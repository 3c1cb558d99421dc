using Gluelet.Compression;
using Gluelet.Execution;
using Gluelet.Options;

namespace Gluelet.Formats;

internal sealed record ReadLimits
{
    public const int MaxDepth = 1000;

    private const string KeysAreData = Catalogs.TableInputs.AdviceOnKeysThatAreData;

    public static OptionGroup Declared { get; } = new();

    public static Option<int> LeafColumnsOption { get; } = Declared.Count("maxLeafColumns", 10_000, max: 1_000_000);

    public static Option<int> DepthOption { get; } = Declared.Count("maxNestingDepth", 128, MaxDepth);

    public static Option<int> RecordBytesOption { get; } = Declared.Count("maxRecordBytes", 64 << 20, max: 250 << 20);
    private static readonly Option<int> s_archiveEntries = Declared.Count(
        "maxArchiveEntries",
        UnpackOptions.DefaultMaxEntries,
        max: 100_000_000
    );

    public int Depth { get; init; } = DepthOption.Default;

    public int LeafColumns { get; init; } = LeafColumnsOption.Default;

    public int RecordBytes { get; init; } = RecordBytesOption.Default;

    public int ArchiveEntries { get; init; } = s_archiveEntries.Default;

    public string TooDeep =>
        $"values are nested more than {Depth:N0} deep, which is the limit. Raise maxNestingDepth if that is intended";

    public string TooWide =>
        $"the schema has more than {LeafColumns:N0} leaf columns, which is the limit. "
        + $"{KeysAreData}. Otherwise raise maxLeafColumns";

    public string TooLong =>
        $"a record is larger than {RecordBytes:N0} bytes, which is the limit. "
        + "If it only wraps the records, point jsonPath at them "
        + "with names, indexes and wildcards. Otherwise raise maxRecordBytes";

    /// <summary>For a reader whose input may be far smaller than the record that it gives.</summary>
    public int RecordBytesWithin(MemoryBudget budget) => (int)Math.Min(RecordBytes, budget.Bytes / 8);

    public static ReadLimits From(OptionSet options) =>
        new()
        {
            Depth = options.Get(DepthOption),
            LeafColumns = options.Get(LeafColumnsOption),
            RecordBytes = options.Get(RecordBytesOption),
            ArchiveEntries = options.Get(s_archiveEntries),
        };
}
