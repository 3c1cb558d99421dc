using Gluelet.Compression;
using Gluelet.Options;

namespace Gluelet.Formats;

internal sealed record ReadLimits
{
    public const int MaxDepth = 1000;

    private const string KeysAreData = Catalogs.TableInputs.AdviceOnKeysThatAreData;

    public static OptionGroup Declared { get; } = new();

    public static Option<int> LeafColumnsOption { get; } = Declared.Count("maxLeafColumns", 10_000, max: 1_000_000);

    private static readonly Option<int> s_depth = Declared.Count("maxNestingDepth", 128, MaxDepth);
    private static readonly Option<int> s_recordBytes = Declared.Count("maxRecordBytes", 64 << 20, max: 250 << 20);
    private static readonly Option<int> s_archiveEntries = Declared.Count(
        "maxArchiveEntries",
        UnpackOptions.DefaultMaxEntries,
        max: 100_000_000
    );

    public int Depth { get; init; } = s_depth.Default;

    public int LeafColumns { get; init; } = LeafColumnsOption.Default;

    public int RecordBytes { get; init; } = s_recordBytes.Default;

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

    public static ReadLimits From(OptionSet options) =>
        new()
        {
            Depth = options.Get(s_depth),
            LeafColumns = options.Get(LeafColumnsOption),
            RecordBytes = options.Get(s_recordBytes),
            ArchiveEntries = options.Get(s_archiveEntries),
        };
}
