using Gluelet.Options;

namespace Gluelet.Formats;

internal sealed record ReadLimits(int Depth = 128, int LeafColumns = 10_000, int RecordBytes = 64 << 20)
{
    public const int MaxDepth = 1000;

    public string TooDeep =>
        $"values are nested more than {Depth:N0} deep, which is the limit. Raise maxNestingDepth if that is intended";

    public string TooWide =>
        $"the schema has more than {LeafColumns:N0} leaf columns, which is the limit. If an object's keys are data, read it as a map "
        + "with schemaHints, such as \"counts map<string,bigint>\". Otherwise raise maxLeafColumns";

    public string TooLong =>
        $"a record is larger than {RecordBytes:N0} bytes, which is the limit. If it only wraps the records, point jsonPath at them "
        + "with names, indexes and wildcards. Otherwise raise maxRecordBytes";

    public static ReadLimits From(OptionSet options)
    {
        ReadLimits usual = new();
        return new(
            (int)(options.Number("maxNestingDepth", max: MaxDepth) ?? usual.Depth),
            (int)(options.Number("maxLeafColumns", max: 1_000_000) ?? usual.LeafColumns),
            (int)(options.Number("maxRecordBytes", max: 250 << 20) ?? usual.RecordBytes)
        );
    }
}
