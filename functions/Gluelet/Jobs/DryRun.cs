using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Jobs.Delta;
using Gluelet.Jobs.Running;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Delta.Log;

namespace Gluelet.Jobs;

/// <param name="Existing">The target before the run.</param>
/// <param name="HeldFolders">The partition folders, or the table's own, that hold data already.</param>
/// <param name="Conversion">Without the objects that fail.</param>
internal sealed record RunPreview(
    IReadOnlyList<StoredObject> Objects,
    int Skipped,
    IReadOnlyList<SourceFailure> Failures,
    SchemaSnapshot Existing,
    IReadOnlySet<string> HeldFolders,
    Conversion Conversion
)
{
    /// <summary>Whether the job appends and its bookmark holds nothing.</summary>
    public bool IsFirstAppend { get; init; }

    /// <summary>Whether the run would first bring back a dropped table.</summary>
    public bool RestoresTable { get; init; }
}

/// <summary>Converts what a run would, into a temporary folder, and leaves the target, its bookmark and the catalog alone.</summary>
internal static class DryRun
{
    public static async Task<RunPreview> PreviewAsync(Job job, JobEnvironment environment, CancellationToken cancel)
    {
        using SandboxStore store = new(environment.Store);
        environment = environment with { Store = store };
        await job.Source.PrepareAsync(environment, cancel);
        Target target = job.Target;
        bool appends = target.Mode == SaveMode.Append,
            replacesSchema = !appends && RewriteCommit.ReplacesSchema(target);
        TableState state = environment.StateOf(target, cancel);
        SchemaSnapshot existing = await new SchemaKeeper(state, target.Layout).ReadAsync(replacesSchema);
        HashSet<string> held = await ListHeldFoldersAsync(state, existing);
        bool restores = existing is { Log.Exists: true, Table: null } && target.Layout.Registered is not null;
        if (
            !replacesSchema
            && held.Count > 0
            && existing is { Log: null, Table: null }
            && target.Layout.Registered is TableName name
            && (await state.ReadAsync(state.DroppedTablePath))?.Content["table"] is JsonObject dropped
        )
        {
            (existing, restores) = (new(new CatalogTable(name, dropped).Schema), true);
        }

        List<StoredObject> listed = DeltaFeed.Of(job, state, saves: false) is DeltaFeed feed
            ? await feed.ListAsync()
            : [.. (await job.Source.Selection.ListAsync(store, cancel)).Where(source => source.Size > 0)];
        HashSet<string> claimed =
            appends && job.Bookmark != BookmarkMode.Disable
                ? await environment.BookmarkOf(job, cancel).ListClaimedAsync()
                : [];
        List<StoredObject> sources = listed.FindAll(source => !claimed.Contains(source.Id));
        int skipped = listed.Count - sources.Count;
        if (appends)
            sources = sources[
                ..new GroupPlanner(job.Source, environment.Clock, deadline: null).CountWithinBounds(sources)
            ];
        List<SourceFailure> failures = [];
        while (true)
        {
            Conversion conversion = await new Converter(job, environment).ConvertAsync(
                sources,
                replacesSchema ? null : existing.Schema,
                store.Folder + "staging/",
                cancel
            );
            if (conversion.Read.Failures.Count == 0)
                return new(sources, skipped, failures, existing, held, conversion)
                {
                    IsFirstAppend = appends && claimed.Count == 0,
                    RestoresTable = restores,
                };
            failures.AddRange(conversion.Read.Failures);
            sources = [.. sources.Except(conversion.Read.Failures.Select(failure => failure.Source))];
        }
    }

    /// <summary>A Delta table's folder also holds the files that its log has removed.</summary>
    private static async Task<HashSet<string>> ListHeldFoldersAsync(TableState state, SchemaSnapshot existing)
    {
        IEnumerable<string> files = existing.Log is { Exists: true } head
            ? (await DeltaReplay.LiveFilesAsync(state, head)).Select(file => file.Path)
            : await state.ListData(state.Folder).Select(file => file.Path).ToListAsync(state.Cancel);
        return
        [
            .. files
                .Select(StorePath.FolderOf)
                .Select(folder =>
                    folder.StartsWith(state.Folder, StringComparison.Ordinal) ? folder[state.Folder.Length..] : folder
                ),
        ];
    }
}
