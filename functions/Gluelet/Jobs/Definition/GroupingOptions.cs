using Gluelet.Options;
using Gluelet.Sources;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads the options for how much a run reads, how much it commits at once, and what stops it.</summary>
internal static class GroupingOptions
{
    public static OptionGroup Declared { get; } = new();

    public static Option<bool> FailsFastOption { get; } = Declared.Flag("isFailFast", false);

    private static readonly Option<bool> s_groupsFiles = Declared.Choice(
        "groupFiles",
        true,
        ("inPartition", true),
        ("none", false)
    );
    private static readonly Option<long?> s_groupBytes = Declared.Number("groupSize");
    private static readonly Option<long?> s_boundedFiles = Declared.Number("boundedFiles");
    private static readonly Option<long?> s_boundedBytes = Declared.Number("boundedSize");
    private static readonly Option<bool> s_ignoresCorruptFiles = Declared.Flag("ignoreCorruptFiles", false);

    public static Source Around(ISource input, OptionSet options) =>
        new(input)
        {
            GroupsFiles = options.Get(s_groupsFiles),
            GroupBytes = options.Get(s_groupBytes),
            BoundedFiles = options.Get(s_boundedFiles),
            BoundedBytes = options.Get(s_boundedBytes),
            IgnoresCorruptFiles = options.Get(s_ignoresCorruptFiles),
            FailsFast = options.Get(FailsFastOption),
        };
}
