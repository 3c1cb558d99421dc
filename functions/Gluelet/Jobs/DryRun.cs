using Gluelet.Formats;
using Gluelet.Schemas;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Commits;

namespace Gluelet.Jobs;

/// <param name="Existing">The target before the run.</param>
/// <param name="HeldFolders">The partition folders, or the table's own, that hold data already.</param>
/// <param name="Conversion">Without the objects that fail.</param>
internal sealed record RunPreview(
    IReadOnlyList<StoredObject> Objects, int Skipped, IReadOnlyList<SourceFailure> Failures, SchemaSnapshot Existing, IReadOnlySet<string> HeldFolders, Conversion Conversion);

/// <summary>Converts what a run would, into a temporary folder, and leaves the target, its bookmark and the catalog alone.</summary>
internal static class DryRun
{
    public static async Task<RunPreview> PreviewAsync(Job job, JobEnvironment environment, CancellationToken cancel)
    {
        using SandboxStore store = new(environment.Store);
        environment = environment with { Store = store };
        await job.Source.PrepareAsync(environment, cancel);
        Target target = job.Target;
        bool appends = target.Mode == SaveMode.Append, replacesSchema = !appends && RewriteCommit.ReplacesSchema(target);
        Tables.State.TableState state = environment.StateOf(target, cancel);
        SchemaSnapshot existing = await new SchemaKeeper(state, target.Layout).ReadAsync(replacesSchema);
        HashSet<string> held = await state.ListData(target.Folder).Select(file => StorePath.FolderOf(file.Path)[target.Folder.Length..]).ToHashSetAsync(cancellationToken: cancel);

        List<StoredObject> listed = Delta.DeltaFeed.Of(job, state, saves: false) is Delta.DeltaFeed feed ? await feed.ListAsync()
            : [.. (await job.Source.Selection.ListAsync(store, cancel)).Where(source => source.Size > 0)];
        HashSet<string> claimed = appends && job.Bookmark != BookmarkMode.Disable ? await environment.BookmarkOf(job, cancel).ListClaimedAsync() : [];
        List<StoredObject> sources = listed.FindAll(source => !claimed.Contains(source.Id));
        int skipped = listed.Count - sources.Count;
        if (appends)
            sources = sources[..new GroupPlanner(job.Source, environment.Clock, deadline: null).CountWithinBounds(sources)];
        List<SourceFailure> failures = [];
        while (true)
        {
            Conversion conversion = await new Converter(job, environment).ConvertAsync(sources, replacesSchema ? null : existing.Schema, store.Folder + "staging/", cancel);
            if (conversion.Read.Failures.Count == 0)
                return new(sources, skipped, failures, existing, held, conversion);
            failures.AddRange(conversion.Read.Failures);
            sources = [.. sources.Except(conversion.Read.Failures.Select(failure => failure.Source))];
        }
    }
}
