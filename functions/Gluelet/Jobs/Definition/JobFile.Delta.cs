using Gluelet.Catalogs;
using Gluelet.Jobs.Delta;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Delta;

namespace Gluelet.Jobs.Definition;

internal static partial class JobFile
{
    private static bool IsDelta(string? format) =>
        StorageFormat.Delta.Equals(format, StringComparison.OrdinalIgnoreCase);

    private static Source ParseDeltaSource(
        OptionSet connection,
        OptionSet formatOptions,
        string baseFolder,
        Target? target
    )
    {
        string[] paths = [.. connection.Texts("paths"), .. connection.Texts("path")];
        if (paths.Length != 1)
            throw paths.Length == 0
                ? connection.Missing("paths")
                : connection.Wrong("paths", "a Delta source is one table's folder");
        string folder = ParseEach(connection, "paths", paths, path => StorePath.ResolveFolder(path, baseFolder))[0];
        Source source = DeltaSourceOf(folder, name => Giving(name, [connection, formatOptions]), target);
        connection.RejectUnknown();
        formatOptions.RejectUnknown();
        return source;
    }

    private static Source DeltaSourceOf(string folder, Func<string, OptionSet> sectionFor, Target? target)
    {
        if (target is not null && RealFolders.Overlap(folder, target.Folder))
            throw new InvalidJobException(ReadsOwnTarget(folder, target.Folder));

        // The log names the files, however deep they lie.
        ParseRecurse(sectionFor);
        DeltaSource table = new(folder)
        {
            Version = sectionFor("versionAsOf").Number("versionAsOf", min: 0),
            SkipsChanges = sectionFor("skipChangeCommits").Flag("skipChangeCommits") ?? false,
            Predicates =
            [
                .. s_predicates
                    .Select(key => sectionFor(key).Text(key))
                    .OfType<string>()
                    .Where(text => !string.IsNullOrWhiteSpace(text)),
            ],
        };
        return WithGrouping(new(table, table), sectionFor);
    }

    private static Target AsDelta(Target target, Func<string, OptionSet> sectionFor)
    {
        if (target.Files.Bucketing is not null)
            throw sectionFor("bucketBy")
                .Wrong("bucketBy", "Delta Lake has no buckets. Use repartition, or the format parquet");

        // Spark scripts ask for what Gluelet always does.
        foreach (string option in (string[])["mergeSchema", "overwriteSchema"])
        {
            if (sectionFor(option).Flag(option) == false)
                throw sectionFor(option)
                    .Wrong(option, "Gluelet always does this. To keep the table's columns, set schemaEvolutionMode");
        }

        target = target with { Format = new DeltaFormat(target.Format) };
        return target with
        {
            PartitionKeys = [.. target.PartitionKeys.Select(target.Names.NameFor)],
            Files = target.Files with
            {
                RepartitionColumns = [.. target.Files.RepartitionColumns.Select(target.Names.NameFor)],
            },
            Retention = sectionFor("deletedFileRetentionDuration")
                .Parsed<TimeSpan?>("deletedFileRetentionDuration", text => DeltaVacuum.ParseRetention(text)),
        };
    }
}
