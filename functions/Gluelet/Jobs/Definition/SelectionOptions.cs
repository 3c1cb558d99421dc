using System.Text;
using Gluelet.Options;
using Gluelet.Sources.Files;
using Gluelet.Storage;
using Gluelet.Time;
using NodaTime;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads the options that choose a source's objects.</summary>
internal static class SelectionOptions
{
    private static readonly string[] s_compressionTypes =
    [
        "gzip",
        "bzip2",
        "bzip",
        "zstd",
        "xz",
        "zlib",
        "deflate",
        "lz4",
        "snappy",
        "zip",
        "tar",
        "none",
        "uncompressed",
        "auto",
    ];

    private static readonly string[] s_storageClasses =
    [
        "STANDARD",
        "REDUCED_REDUNDANCY",
        "STANDARD_IA",
        "ONEZONE_IA",
        "INTELLIGENT_TIERING",
        "GLACIER",
        "GLACIER_IR",
        "DEEP_ARCHIVE",
        "EXPRESS_ONEZONE",
        "OUTPOSTS",
        "SNOW",
    ];

    public static OptionGroup OfPaths { get; } = new();

    public static Option<string[]> PathsOption { get; } = OfPaths.Texts("paths");

    private static readonly Option<string[]> s_path = OfPaths.Texts("path");

    public static OptionGroup OfDepth { get; } = new();

    private static readonly Option<bool?> s_glueRecurses = OfDepth.Flag("recurse");
    private static readonly Option<bool?> s_sparkRecurses = OfDepth.Flag("recursiveFileLookup");

    public static OptionGroup OfGlueListing { get; } =
        new OptionGroup().WithoutEffect("maxBand", "maxFilesInBand", "useS3ListImplementation");

    public static OptionGroup OfFilters { get; } =
        new OptionGroup(OfDepth)
            .With(DateTimeFormats.ZoneOption)
            // The bytes decide how an object is read.
            .Checking(group => group.OneOf("compressionType", s_compressionTypes))
            .Checking(group => group.OneOf("compression", s_compressionTypes));

    private static readonly Option<SourceSelection.Exclusion[]> s_exclusions = OfFilters.Each(
        "exclusions",
        SourceSelection.Exclusion.Parse
    );
    private static readonly Option<Glob?> s_nameFilter = OfFilters.Parsed("pathGlobFilter", Glob.Parse);
    private static readonly Option<string[]> s_excludedClasses = OfFilters.Each(
        "excludeStorageClasses",
        ParseStorageClass
    );
    private static readonly Option<string?> s_modifiedAfter = OfFilters.Text("modifiedAfter");
    private static readonly Option<string?> s_modifiedBefore = OfFilters.Text("modifiedBefore");
    private static readonly Option<bool> s_ignoresMissingPaths = OfFilters.Flag("ignoreMissingFiles", false);

    public static T[] PathsOf<T>(OptionSet connection, Func<string, T> parse) =>
        [
            .. connection.Get(PathsOption, paths => paths.Select(parse).ToArray()),
            .. connection.Get(s_path, paths => paths.Select(parse).ToArray()),
        ];

    /// <summary>Null if the job does not say.</summary>
    public static bool? Recurses(OptionSet options)
    {
        bool? glue = options.Get(s_glueRecurses);
        bool? spark = options.Get(s_sparkRecurses);
        if (glue is not null && spark is not null && glue != spark)
            throw options.Wrong(s_sparkRecurses, "it contradicts recurse. Give only one of them");
        return glue ?? spark;
    }

    public static SourceSelection Filter(SourceSelectionPath[] paths, OptionSet options)
    {
        DateTimeZone zone = options.Get(DateTimeFormats.ZoneOption);
        return new(paths)
        {
            Exclusions = options.Get(s_exclusions),
            NameFilter = options.Get(s_nameFilter),
            ExcludedStorageClasses = options.Get(s_excludedClasses),
            ModifiedAfterMicros = options.Get(s_modifiedAfter, text => ParseInstant(text, zone)),
            ModifiedBeforeMicros = options.Get(s_modifiedBefore, text => ParseInstant(text, zone)),
            IgnoresMissingPaths = options.Get(s_ignoresMissingPaths),
        };
    }

    private static string ParseStorageClass(string text) =>
        s_storageClasses.FirstOrDefault(known => known.Equals(text, StringComparison.OrdinalIgnoreCase))
        ?? throw new FormatException(
            $"unknown storage class '{Printable.Excerpt(text)}'.{Suggestion.For(text, s_storageClasses)}"
        );

    private static long? ParseInstant(string? text, DateTimeZone zone)
    {
        if (text is null)
            return null;
        bool isTime = LooseDateTime.TryParseTimestamp(Encoding.UTF8.GetBytes(text), out DateTimeFields fields);
        if (!isTime || !fields.TryWallClock(out long micros))
            throw OptionValue.Expected("a time such as 2026-03-01T13:00:00", text);
        return Epoch.ToInstant(micros, fields.Zone ?? zone);
    }
}
