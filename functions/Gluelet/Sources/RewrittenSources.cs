using System.Text.RegularExpressions;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Tables.Maintenance;
using Gluelet.Tables.Maintenance.Widening;

namespace Gluelet.Sources;

/// <summary>
/// Finds the source files that a compaction or a widening made out of files which the job may have read. To a bookmark
/// they look new.
/// </summary>
internal static partial class RewrittenSources
{
    /// <param name="target">The state of the job's own table.</param>
    public static async Task<SourceFailure[]> FindAsync(IEnumerable<Split> sources, string job, TableState target)
    {
        IGrouping<(string Table, string Run), Split>[] runs =
        [
            .. sources
                .Select(source => (Source: source, Name: DataFile().Match(source.Path)))
                .Where(file => file.Name.Success)
                .GroupBy(file => (file.Name.Groups["table"].Value, file.Name.Groups["run"].Value), file => file.Source),
        ];
        DateTimeOffset?[] rewritten = await Concurrently.MapAsync(runs, async run =>
            await target.At(run.Key.Table).ReadRecordAsync(run.Key.Run)
                is CommitRecord { Job: Compaction.JobName or WideningRun.JobName } record
                ? record.Time
                : (DateTimeOffset?)null
        );
        if (rewritten.All(time => time is null))
            return [];

        DateTimeOffset? firstRead = await target
            .List(target.ClaimFolder(job))
            .Select(claim => (DateTimeOffset?)claim.Modified)
            .MinAsync(cancellationToken: target.Cancel);
        return
        [
            .. runs.Where((_, i) => firstRead <= rewritten[i])
                .SelectMany(run => run)
                .Select(source => new SourceFailure(
                    source,
                    new BadDataException(
                        "its table was compacted or widened after this job began to read it, "
                            + "so it may hold rows that the job has added already. "
                            + "Run the job once with the mode overwrite, which reads the whole table again"
                    )
                )),
        ];
    }

    [GeneratedRegex(
        @"^(?<table>.*?/)([^/]*=[^/]*/)*part-[0-9]+-(?<run>[0-9]{8}T[0-9]{9}Z-[0-9a-f]{16})[^/]*\.parquet$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex DataFile();
}
