using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Formats.Json;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Files;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Time;
using Gluelet.Types;
using NodaTime;

namespace Gluelet.Jobs.Definition;

internal static partial class JobFile
{
    private static readonly string[] s_compressionTypes =
    [
        "gzip",
        "bzip2",
        "bzip",
        "zstd",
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

    /// <summary>A <c>source</c> object that a caller spelt: it has no variables, and its paths start at the working folder. Call <see cref="ISource.PrepareAsync"/> before it is listed or read.</summary>
    public static Source ParseSource(JsonObject source, List<string> warnings) =>
        ParseSource(
            new OptionSet(JobFileVariables.Expand(JobFileVariables.Quote(source)), "source", warnings),
            StorePath.WorkingFolder,
            target: null
        );

    private static Source ParseSource(OptionSet section, string baseFolder, Target? target)
    {
        if (section.Choice("connection_type", false, ("s3", false), ("file", false), ("kinesis", true)))
            return ParseStreamSource(section, baseFolder, target?.Folder);
        AcceptGlueArguments(section);
        if (ParseTableName(section) is TableName table)
            return ParseTableSource(section, table, baseFolder, target);
        OptionSet connection = RequiredSection(section, "connection_options"),
            formatOptions = section.Section("format_options");
        string format = section.NonEmptyText("format") ?? "json";
        section.RejectUnknown();

        if (TableFormats.Named(format) is ILoggedTableFormat logged)
            return ParseSnapshotSource(logged, connection, formatOptions, baseFolder, target);
        OptionSet[] places = [connection, formatOptions];
        OptionSet For(string name) => Giving(name, places);

        AcceptListingOptions(connection, For);
        SourceSelection selection = ParseSelection(connection, For, baseFolder);
        if (
            target is not null
            && selection.Paths.FirstOrDefault(path => path.Overlaps(target.Folder)) is SourceSelectionPath overlapping
        )
            throw connection.Wrong("paths", ReadsOwnTarget(overlapping.ToString(), target.Folder));

        RefuseMisplacedBadRecords(formatOptions, selection, baseFolder, target?.Folder);
        ISourceFormat reader = SourceFormats.Parse(format, formatOptions, baseFolder);
        Source source = WithGrouping(
            new(new FileSource(selection, WithFolderColumns(reader, selection, formatOptions, For, baseFolder))),
            For
        );
        connection.RejectUnknown();
        formatOptions.RejectUnknown();
        return source;
    }

    private static string ReadsOwnTarget(string source, string targetFolder) =>
        Printable.Escape(
            $"the source {source} and the target {targetFolder} lie one inside the other, so the job would read its own output or replace its input. Choose a target outside the source"
        );

    private static void AcceptListingOptions(OptionSet connection, Func<string, OptionSet> sectionFor)
    {
        // The bytes decide how an object is read, so this is only checked.
        foreach (string name in (string[])["compressionType", "compression"])
            sectionFor(name).Choice(name, true, [.. s_compressionTypes.Select(type => (type, true))]);
        connection.WithoutEffect("maxBand", "maxFilesInBand", "useS3ListImplementation");
    }

    private static Source WithGrouping(Source source, Func<string, OptionSet> sectionFor) =>
        source with
        {
            GroupsFiles = sectionFor("groupFiles").Choice("groupFiles", true, ("inPartition", true), ("none", false)),
            GroupBytes = sectionFor("groupSize").Number("groupSize"),
            BoundedFiles = sectionFor("boundedFiles").Number("boundedFiles"),
            BoundedBytes = sectionFor("boundedSize").Number("boundedSize"),
            IgnoresCorruptFiles = sectionFor("ignoreCorruptFiles").Flag("ignoreCorruptFiles") ?? false,
            FailsFast = sectionFor("isFailFast").Flag("isFailFast") ?? false,
        };

    private static ISourceFormat WithFolderColumns(
        ISourceFormat format,
        SourceSelection selection,
        OptionSet formatOptions,
        Func<string, OptionSet> sectionFor,
        string baseFolder
    )
    {
        string? basePath = sectionFor("basePath").Parsed("basePath", path => StorePath.ResolveFolder(path, baseFolder));
        if (
            basePath is not null
            && selection.Paths.FirstOrDefault(path => !path.Root.StartsWith(basePath, StringComparison.Ordinal))
                is SourceSelectionPath outside
        )
            throw sectionFor("basePath")
                .Wrong("basePath", $"every path must lie in it, and {Printable.Escape(outside.ToString())} does not");
        IReadOnlyList<SchemaHint> hints = formatOptions.Parsed("schemaHints", DdlParser.ParseHints) ?? [];
        return sectionFor("partitionDiscovery").Flag("partitionDiscovery") == false
            ? format
            : new FolderColumnsFormat(format, new DiscoveredFolders(selection, basePath, hints));
    }

    private static SourceSelection ParseSelection(
        OptionSet connection,
        Func<string, OptionSet> sectionFor,
        string baseFolder
    )
    {
        string[] paths = [.. connection.Texts("paths"), .. connection.Texts("path")];
        if (paths.Length == 0)
            throw connection.Missing("paths");
        bool? recurses = ParseRecurse(sectionFor);
        return ParseFilters(
            ParseEach(connection, "paths", paths, path => new SourceSelectionPath(path, baseFolder, recurses)),
            sectionFor
        );
    }

    private static bool? ParseRecurse(Func<string, OptionSet> sectionFor)
    {
        bool? glueRecurses = sectionFor("recurse").Flag("recurse"),
            sparkRecurses = sectionFor("recursiveFileLookup").Flag("recursiveFileLookup");
        return glueRecurses is not null && sparkRecurses is not null && glueRecurses != sparkRecurses
            ? throw sectionFor("recursiveFileLookup")
                .Wrong("recursiveFileLookup", "it contradicts recurse. Give only one of them")
            : glueRecurses ?? sparkRecurses;
    }

    private static SourceSelection ParseFilters(SourceSelectionPath[] paths, Func<string, OptionSet> sectionFor)
    {
        T[] Each<T>(string name, Func<string, T> parse) =>
            ParseEach(sectionFor(name), name, sectionFor(name).Texts(name), parse);

        DateTimeZone zone = sectionFor("timeZone").Parsed("timeZone", TimeZones.Parse) ?? DateTimeZone.Utc;
        return new(paths)
        {
            Exclusions = Each("exclusions", SourceSelection.Exclusion.Parse),
            NameFilter = sectionFor("pathGlobFilter").Parsed("pathGlobFilter", Glob.Parse),
            ExcludedStorageClasses = Each("excludeStorageClasses", ParseStorageClass),
            ModifiedAfterMicros = sectionFor("modifiedAfter")
                .Parsed<long?>("modifiedAfter", text => ParseInstant(text, zone)),
            ModifiedBeforeMicros = sectionFor("modifiedBefore")
                .Parsed<long?>("modifiedBefore", text => ParseInstant(text, zone)),
            IgnoresMissingPaths = sectionFor("ignoreMissingFiles").Flag("ignoreMissingFiles") ?? false,
        };
    }

    private static void RefuseMisplacedBadRecords(
        OptionSet formatOptions,
        ISourceSelection? selection,
        string baseFolder,
        string? targetFolder
    )
    {
        if (
            formatOptions.Parsed("badRecordsPath", path => StorePath.ResolveFolder(path, baseFolder))
            is not string folder
        )
            return;
        StoredObject log = new($"{folder}bad_records/0.json", "", 1, DateTimeOffset.UtcNow);
        if (
            selection?.Covers(log) == true
            || (
                targetFolder is not null
                && folder.StartsWith(targetFolder, StringComparison.Ordinal)
                && !StorePath.IsHidden(folder[targetFolder.Length..])
            )
        )
            throw formatOptions.Wrong(
                "badRecordsPath",
                "its files would be read as data. Choose a folder outside the source and the target, or one whose name starts with _"
            );
    }

    private static string ParseStorageClass(string text) =>
        s_storageClasses.FirstOrDefault(known => known.Equals(text, StringComparison.OrdinalIgnoreCase))
        ?? throw new FormatException(
            $"unknown storage class '{Printable.Excerpt(text)}'.{Suggestion.For(text, s_storageClasses)}"
        );

    private static long ParseInstant(string text, DateTimeZone zone) =>
        LooseDateTime.TryParseTimestamp(Encoding.UTF8.GetBytes(text), out DateTimeFields fields)
        && fields.TryWallClock(out long micros)
            ? Epoch.ToInstant(micros, fields.Zone ?? zone)
            : throw new FormatException(
                $"expected a time such as 2026-03-01T13:00:00, found '{Printable.Excerpt(text)}'"
            );
}
