using System.Text;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Time;
using NodaTime;

namespace Gluelet.Jobs;

internal static partial class JobFile
{
    private static readonly string[] s_compressionTypes = ["gzip", "bzip2", "bzip", "zstd", "none", "uncompressed", "auto"];

    private static readonly string[] s_storageClasses =
    [
        "STANDARD", "REDUCED_REDUNDANCY", "STANDARD_IA", "ONEZONE_IA", "INTELLIGENT_TIERING", "GLACIER", "GLACIER_IR", "DEEP_ARCHIVE",
        "EXPRESS_ONEZONE", "OUTPOSTS", "SNOW",
    ];

    private static Source ParseSource(OptionSet section, string baseFolder, string targetFolder)
    {
        AcceptGlueArguments(section);
        RefuseUnsupported(section, "Name the files in connection_options.paths", "database", "table_name");
        OptionSet connection = RequiredSection(section, "connection_options"), formatOptions = section.Section("format_options");
        string format = section.NonEmptyText("format") ?? "json";
        section.RejectUnknown();

        OptionSet[] places = [connection, formatOptions];
        OptionSet For(string name) => Giving(name, places);

        // The bytes decide how an object is read, so this is only checked.
        foreach (string name in (string[])["compressionType", "compression"])
            For(name).Choice(name, true, [.. s_compressionTypes.Select(type => (type, true))]);
        connection.WithoutEffect("maxBand", "maxFilesInBand", "useS3ListImplementation");

        SourceSelection selection = ParseSelection(connection, For, baseFolder);
        if (selection.Paths.FirstOrDefault(path => path.Overlaps(targetFolder)) is SourceSelectionPath overlapping)
        {
            throw connection.Wrong("paths", Printable.Escape(
                $"the source {overlapping} and the target {targetFolder} lie one inside the other, so the job would read its own output or replace its input. Choose a target outside the source"));
        }

        RefuseMisplacedBadRecords(formatOptions, selection, baseFolder, targetFolder);
        bool groupsFiles = For("groupFiles").Choice("groupFiles", true, ("inPartition", true), ("none", false));
        Source source = new(selection, SourceFormats.Parse(format, formatOptions, baseFolder))
        {
            GroupsFiles = groupsFiles,
            GroupBytes = For("groupSize").Number("groupSize"),
            BoundedFiles = For("boundedFiles").Number("boundedFiles"),
            BoundedBytes = For("boundedSize").Number("boundedSize"),
            IgnoresCorruptFiles = For("ignoreCorruptFiles").Flag("ignoreCorruptFiles") ?? false,
            FailsFast = For("isFailFast").Flag("isFailFast") ?? false,
        };
        connection.RejectUnknown();
        formatOptions.RejectUnknown();
        return source;
    }

    private static SourceSelection ParseSelection(OptionSet connection, Func<string, OptionSet> sectionFor, string baseFolder)
    {
        T[] Each<T>(string name, Func<string, T> parse) => ParseEach(sectionFor(name), name, sectionFor(name).Texts(name), parse);

        string[] paths = [.. connection.Texts("paths"), .. connection.Texts("path")];
        if (paths.Length == 0)
            throw connection.Missing("paths");
        bool? glueRecurses = sectionFor("recurse").Flag("recurse"), sparkRecurses = sectionFor("recursiveFileLookup").Flag("recursiveFileLookup");
        if (glueRecurses is not null && sparkRecurses is not null && glueRecurses != sparkRecurses)
            throw sectionFor("recursiveFileLookup").Wrong("recursiveFileLookup", "it contradicts recurse. Give only one of them");

        DateTimeZone zone = sectionFor("timeZone").Parsed("timeZone", TimeZones.Parse) ?? DateTimeZone.Utc;
        return new(ParseEach(connection, "paths", paths, path => new SourceSelectionPath(path, baseFolder, glueRecurses ?? sparkRecurses)))
        {
            Exclusions = Each("exclusions", SourceSelection.Exclusion.Parse),
            NameFilter = sectionFor("pathGlobFilter").Parsed("pathGlobFilter", Glob.Parse),
            ExcludedStorageClasses = Each("excludeStorageClasses", ParseStorageClass),
            ModifiedAfterMicros = sectionFor("modifiedAfter").Parsed<long?>("modifiedAfter", text => ParseInstant(text, zone)),
            ModifiedBeforeMicros = sectionFor("modifiedBefore").Parsed<long?>("modifiedBefore", text => ParseInstant(text, zone)),
            IgnoresMissingPaths = sectionFor("ignoreMissingFiles").Flag("ignoreMissingFiles") ?? false,
        };
    }

    private static void RefuseMisplacedBadRecords(OptionSet formatOptions, SourceSelection selection, string baseFolder, string targetFolder)
    {
        if (formatOptions.Parsed("badRecordsPath", path => StorePath.AsFolder(StorePath.Resolve(path, baseFolder))) is not string folder)
            return;
        StoredObject log = new($"{folder}bad_records/0.json", "", 1, DateTimeOffset.UtcNow);
        if (selection.Covers(log) || (folder.StartsWith(targetFolder, StringComparison.Ordinal) && !StorePath.IsHidden(folder[targetFolder.Length..])))
            throw formatOptions.Wrong("badRecordsPath", "its files would be read as data. Choose a folder outside the source and the target, or one whose name starts with _");
    }

    private static string ParseStorageClass(string text) =>
        s_storageClasses.FirstOrDefault(known => known.Equals(text, StringComparison.OrdinalIgnoreCase))
        ?? throw new FormatException($"unknown storage class '{Printable.Excerpt(text)}'.{Suggestion.For(text, s_storageClasses)}");

    private static long ParseInstant(string text, DateTimeZone zone) =>
        LooseDateTime.TryParseTimestamp(Encoding.UTF8.GetBytes(text), out DateTimeFields fields) && fields.TryWallClock(out long micros)
            ? Epoch.ToInstant(micros, fields.Zone ?? zone)
            : throw new FormatException($"expected a time such as 2026-03-01T13:00:00, found '{Printable.Excerpt(text)}'");
}
