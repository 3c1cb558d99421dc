using Gluelet.Options;

namespace Gluelet.Formats.Typed;

/// <summary>What the readers of all files that state their own types take.</summary>
internal sealed record TypedOptions
{
    public static OptionGroup Declared { get; } =
        new OptionGroup()
            .With(ReadLimits.LeafColumnsOption, ReadLimits.DepthOption, ReadLimits.RecordBytesOption)
            .WithoutEffect("datetimeRebaseMode");

    private static readonly Option<bool> s_mergesSchemas = Declared.Flag("mergeSchema", true);
    private static readonly Option<bool> s_truncatesNanoseconds = Declared.Flag("truncateNanoseconds", false);

    /// <summary>For the files of a table, which were within the limits when they were written.</summary>
    public static TypedOptions OfTable { get; } =
        new()
        {
            Limits = new()
            {
                LeafColumns = int.MaxValue,
                Depth = ReadLimits.MaxDepth,
                RecordBytes = int.MaxValue / 2,
            },
        };

    /// <summary>For files that are rewritten, whose values must come out as they are.</summary>
    public static TypedOptions Exact { get; } = OfTable with { RequiresSameTypes = true };

    public ReadLimits Limits { get; init; } = new();

    public bool TruncatesNanoseconds { get; init; }

    /// <summary>Fails a file whose types differ from an earlier one's. Integers and decimals may still widen.</summary>
    public bool RequiresSameTypes { get; init; }

    public static TypedOptions From(OptionSet options)
    {
        if (!options.Get(s_mergesSchemas))
            options.WarnOfNoEffect(s_mergesSchemas);
        return new() { Limits = ReadLimits.From(options), TruncatesNanoseconds = options.Get(s_truncatesNanoseconds) };
    }
}
