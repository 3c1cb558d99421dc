using System.Runtime.CompilerServices;
using Gluelet.Storage;

namespace Gluelet.Tests.Simulation;

/// <summary>
/// S3 as one process sees it. Listings come a page at a time, and a batch of deletes may be done in part.
/// </summary>
internal sealed class MemoryStore(World world, Sandbox sandbox) : IObjectStore
{
    public async IAsyncEnumerable<StoredObject> ListAsync(
        string folder,
        bool recurse,
        string after,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        for (after ??= ""; ; )
        {
            string from = after;
            var page = await sandbox.RequestAsync(
                $"LIST {folder}",
                () =>
                    world
                        .Under(folder)
                        .Where(path =>
                            string.CompareOrdinal(path, from) > 0
                            && (recurse || !path.AsSpan(folder.Length).Contains('/'))
                            && !world.Hides(path)
                        )
                        .Take(world.PageSize + 1)
                        .Select(world.Stat)
                        .ToList(),
                cancel
            );
            foreach (var found in page.Take(world.PageSize))
                yield return found;
            if (page.Count <= world.PageSize)
                yield break;
            after = page[^2].Path;
        }
    }

    public Task<StoredObject> StatAsync(string path, CancellationToken cancel) =>
        sandbox.RequestAsync($"HEAD {path}", () => world.Stat(path), cancel);

    public async Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
        await ReadAsync(source.Path, cancel) is { } found && found.Version == source.Version
            ? new MemoryStream(found.Content)
            : throw new ObjectChangedException(source.Path);

    public IUpload Create(string path, CancellationToken cancel) =>
        new Upload(content => sandbox.RequestAsync($"PUT {path}", () => world.Put(path, content), cancel));

    public Task<bool> TryPublishAsync(string staged, string path, CancellationToken cancel) =>
        sandbox.RequestAsync(
            $"COPY {path}",
            () =>
            {
                if (world.Get(staged) is not { } file)
                    return false;
                world.Put(path, file.Content);
                if (world.MovesFiles)
                    world.Delete(staged);
                return true;
            },
            cancel
        );

    public Task<Document> ReadAsync(string path, CancellationToken cancel) =>
        sandbox.RequestAsync($"GET {path}", () => world.Get(path), cancel);

    public Task<string> TryWriteAsync(string path, byte[] content, string expectedVersion, CancellationToken cancel) =>
        sandbox.RequestAsync(
            $"PUT {path}",
            () =>
                world.Get(path)?.Version == expectedVersion || world.IgnoresCondition(path, expectedVersion)
                    ? world.Put(path, content).Version
                    : null,
            cancel
        );

    public Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel) =>
        sandbox.RequestAsync($"DELETE {path}", () => world.Get(path)?.Version == version && world.Delete(path), cancel);

    public async Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel)
    {
        var failed = await sandbox.RequestAsync(
            $"DELETE {string.Join(' ', paths)}",
            () =>
                paths.Count(path =>
                {
                    bool fails = !sandbox.IsSpared && world.DeleteFailureRate > world.Dice.NextDouble();
                    if (!fails)
                        world.Delete(path);
                    return fails;
                }),
            cancel
        );
        if (failed > 0)
            throw new SimulatedFault("a part of a DELETE");
    }

    private sealed class Upload(Func<byte[], Task> put) : IUpload
    {
        private readonly List<byte> _content = [];

        public ValueTask WriteAsync(ReadOnlyMemory<byte> bytes)
        {
            _content.AddRange(bytes.Span);
            return default;
        }

        public Task CompleteAsync() => put([.. _content]);

        public ValueTask DisposeAsync() => default;
    }
}
