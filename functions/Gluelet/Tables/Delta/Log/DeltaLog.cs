using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Tables.Delta.Log;

/// <summary>
/// A table's <c>_delta_log/</c>. No .NET library reads or writes one without a native runtime and storage clients of
/// its own. A hint in the table's state holds a recent head, so that an append needs no listing and no checkpoint.
/// </summary>
internal sealed class DeltaLog(TableState state)
{
    public const string FolderName = "_delta_log/";

    public string Folder => state.Folder + FolderName;

    private string HintPath => $"{state.Root}delta.json";

    public static GlueletException Damaged(string path, string how) =>
        new(
            Printable.Escape(
                $"The Delta log is damaged at {path}: {how}. Restore it from a backup or an earlier version."
            )
        );

    public string PathOf(long version) => $"{Folder}{version:D20}.json";

    public async Task<DeltaEntry?> TryReadAsync(long version) =>
        await state.Store.ReadAsync(PathOf(version), state.Cancel) is Document document
            ? DeltaEntry.Parse(version, document, PathOf(version))
            : null;

    /// <summary>The entries from one version to another, upwards or downwards.</summary>
    /// <param name="missing">The error for an entry that is not there.</param>
    public async IAsyncEnumerable<DeltaEntry> ReadAsync(
        long from,
        long count,
        int step,
        Func<long, Exception>? missing = null,
        [EnumeratorCancellation] CancellationToken cancel = default
    )
    {
        for (long done = 0; done < count; done += Concurrently.Requests)
        {
            cancel.ThrowIfCancellationRequested();
            long[] versions =
            [
                .. Enumerable
                    .Range(0, (int)Math.Min(Concurrently.Requests, count - done))
                    .Select(i => from + ((done + i) * step)),
            ];
            foreach (
                (long version, DeltaEntry? entry) in versions.Zip(await Concurrently.MapAsync(versions, TryReadAsync))
            )
                yield return entry
                    ?? throw missing?.Invoke(version)
                        ?? Damaged(PathOf(version), "the entry is missing, and no checkpoint stands in for it");
        }
    }

    /// <summary>The new entry, or null if the version is taken.</summary>
    public async Task<DeltaEntry?> TryAddAsync(long version, IReadOnlyList<JsonObject> actions) =>
        await state.Store.TryWriteAsync(
            PathOf(version),
            DeltaEntry.ToBytes(actions),
            expectedVersion: null,
            state.Cancel
        )
            is string digest
            ? new(version, digest, actions)
            : null;

    public async Task<DeltaHead> ReadHeadAsync()
    {
        // Logs are cleaned from their start. While the hint's own entry is there, the first one missing after it is the
        // end.
        StateFile? hint = await state.ReadAsync(HintPath);
        bool isSound =
            hint?.Content.NumberAt("version") is long hinted
            && (await state.Store.ReadAsync(PathOf(hinted), state.Cancel))?.Version == hint.Content.TextAt("digest");
        DeltaHead head = !isSound
            ? await FindHeadAsync(version: null)
            : new(
                hint!.Content.NumberAt("version")!.Value,
                hint.Content["protocol"] as JsonObject,
                hint.Content["metaData"] as JsonObject
            )
            {
                GrownSince = hint.Content.NumberAt("grownSince") ?? -1,
            };
        while (isSound && await TryReadAsync(head.Version + 1) is DeltaEntry next)
            head = head.After(next);
        return head with { HintVersion = hint?.Version };
    }

    /// <summary>Lists the log.</summary>
    /// <param name="version">Null for the latest.</param>
    public async Task<DeltaHead> FindHeadAsync(long? version)
    {
        DeltaListing listing = await DeltaListing.ReadAsync(state);
        if (version > listing.Latest)
            throw new InvalidJobException(
                $"{Printable.Escape(state.Folder)} has no version {version}"
                    + (listing.Latest < 0 ? "" : $": its latest is {listing.Latest}")
            );
        long wanted = version ?? listing.Latest;
        DeltaHead head = DeltaHead.None;
        if (listing.CheckpointFor(wanted, state.Sql is not null) is DeltaCheckpoint checkpoint)
        {
            head = new(checkpoint.Version, null, null) { GrownSince = checkpoint.Version };
            await checkpoint.ReadAsync(state, ["protocol", "metaData"], (kind, action) =>
                head = kind == "protocol" ? head with { Protocol = action } : head with { Metadata = action }
            );
        }

        await foreach (
            DeltaEntry entry in ReadAsync(
                head.Version + 1,
                wanted - head.Version,
                step: 1,
                version is null ? null : Expired
            )
        )
            head = head.After(entry);
        return head is { Exists: false } or { Protocol: not null, Metadata: not null }
            ? head
            : throw Damaged(Folder, "it has no protocol or no metaData action");

        Exception Expired(long gone) =>
            new GlueletException(
                $"Version {version} of {Printable.Escape(state.Folder)} can no longer be read: "
                    + $"the log has lost version {gone}."
            );
    }

    public async Task ForgetHintBeforeAsync(long version)
    {
        if (await state.ReadAsync(HintPath) is StateFile hint && hint.Content.NumberAt("version") < version)
            await state.DeleteAsync([HintPath]);
    }

    /// <summary>A hint that stays behind only costs the next reader a request for each later entry.</summary>
    public async Task LeaveHintAsync(DeltaHead head, DeltaEntry entry)
    {
        JsonObject hint = new()
        {
            ["version"] = head.Version,
            ["digest"] = entry.Digest,
            ["grownSince"] = head.GrownSince,
            ["protocol"] = head.Protocol?.DeepClone(),
            ["metaData"] = head.Metadata?.DeepClone(),
        };
        if (
            !await state.TryWriteAsync(HintPath, hint, head.HintVersion)
            && await state.ReadAsync(HintPath) is StateFile other
            && other.Content.NumberAt("version") < head.Version
        )
        {
            await state.TryWriteAsync(HintPath, hint, other.Version);
        }
    }
}
