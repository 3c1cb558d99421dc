using Gluelet.Commits;
using Gluelet.Jobs.Sinks;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs;

/// <summary>What a run would do.</summary>
/// <param name="Sink">What it would commit.</param>
/// <param name="HeldFolders">The partition folders, or the table's own, that hold data already.</param>
/// <param name="IsFirstAppend">Whether the job appends and its bookmark holds nothing.</param>
internal sealed record RunPreview(
    RunResult Result,
    DiscardingSink Sink,
    IReadOnlySet<string> HeldFolders,
    bool IsFirstAppend
);

/// <summary>The real run, with a sink that discards and a store that writes only to a temporary folder.</summary>
internal static class DryRun
{
    public static async Task<RunPreview> PreviewAsync(Job job, JobEnvironment environment, CancellationToken cancel)
    {
        using SandboxStore store = new(environment.Store);
        environment = environment with { Store = store };
        ITable table = await environment.OpenAsync(job.Target, cancel, StateAccess.Read);
        DiscardingSink sink = new(job, table, store.Folder);
        RunTally tally = job.StartTally();
        await new JobRunner(job, environment, new Converter(job, environment)).RunAsync(
            sink,
            tally,
            new(environment.Clock, end: null)
        );

        HashSet<string> held = [.. (await table.ListFilesAsync()).Files.Select(file => file.Folder)];
        bool hasClaims =
            sink.Bookmark.IsRead && await table.State.List(table.State.ClaimFolder(job.Name)).AnyAsync(cancel);
        return new(tally.ToResult(), sink, held, IsFirstAppend: sink.Appends && !hasClaims);
    }
}
