using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>The source paths after the range before it, up to and including <paramref name="Last"/>.</summary>
/// <param name="Last">Null for the final range, which has no end.</param>
/// <param name="Digest">Of the ids of its objects that the table holds. It names the segment that lists them.</param>
internal sealed record SummaryRange(string? Last, string Digest);

/// <summary>
/// Says which objects of a source the table holds, range by range, so that a run need not list a claim for each. A
/// range that a listing finds unchanged costs no request. It only repeats what claims say, so one that is missing,
/// stale or damaged costs only time.
/// </summary>
internal sealed class ClaimSummary
{
    private const int IdBytes = 16;
    private const string IndexName = "index.json";
    private const string OpenEnd = "";

    private readonly TableState _state;
    private readonly string _folder;
    private readonly string? _epoch;

    /// <summary>By the last path of each range.</summary>
    private readonly Dictionary<string, string> _digests = new() { [OpenEnd] = "" };

    private string? _version;
    private bool _hasChanged;

    private ClaimSummary(Bookmark bookmark) =>
        (_state, _folder, _epoch) = (bookmark.State, bookmark.State.SummaryFolder(bookmark.Job), bookmark.Epoch);

    /// <summary>Whether it has been through the whole source once.</summary>
    public bool IsComplete { get; private set; }

    public bool IsStored => _version is not null;

    /// <summary>In order. The last has no end.</summary>
    public SummaryRange[] Ranges =>
        [
            .. _digests
                .Keys.Where(last => last != OpenEnd)
                .Order(PathOrder.Comparer)
                .Select(last => new SummaryRange(last, _digests[last])),
            new(Last: null, _digests[OpenEnd]),
        ];

    public static async Task<ClaimSummary> ReadAsync(Bookmark bookmark)
    {
        ClaimSummary summary = new(bookmark);
        Document? index = bookmark.IsRead ? await summary.ReadDocumentAsync(IndexName) : null;
        summary._version = index?.Version;
        if (Parse(index) is not JsonObject json || json.TextAt("epoch") != bookmark.Epoch)
            return summary;
        summary.IsComplete = json["complete"]?.ToString() == "true";
        foreach (JsonNode range in json.ItemsAt("ranges"))
            summary._digests[range.TextAt("last") ?? OpenEnd] = range.TextAt("digest") ?? "";
        return summary;
    }

    /// <summary>Empty for no ids.</summary>
    public static string DigestOf(IReadOnlyList<UInt128> ids) => ids.Count == 0 ? "" : DigestOf(BytesOf(ids));

    /// <summary>The ids that the table held in this range. None if its segment is gone.</summary>
    public async Task<HashSet<UInt128>> ReadIdsAsync(SummaryRange range)
    {
        string text = RunId.IsValid(range.Digest)
            ? Parse(await ReadDocumentAsync(range.Digest)).TextAt("ids") ?? ""
            : "";
        byte[] bytes = System.Buffers.Text.Base64.IsValid(text) ? Convert.FromBase64String(text) : [];
        return DigestOf(bytes) == range.Digest
            ? [.. bytes.Chunk(IdBytes).Select(id => BinaryPrimitives.ReadUInt128BigEndian(id))]
            : [];
    }

    /// <summary>Sets the ids of some ranges. Others see that once <see cref="SaveAsync"/> has run.</summary>
    public async Task UpdateAsync(IEnumerable<(string? Last, IReadOnlyList<UInt128> Ids)> ranges)
    {
        List<IReadOnlyList<UInt128>> segments = [];
        foreach ((string? last, IReadOnlyList<UInt128> ids) in ranges)
        {
            string digest = DigestOf(ids);
            if (_digests.GetValueOrDefault(last ?? OpenEnd) == digest)
                continue;
            _digests[last ?? OpenEnd] = digest;
            _hasChanged = true;
            if (ids.Count > 0)
                segments.Add(ids);
        }

        await Concurrently.ForEachAsync(segments, ids =>
            _state.TryWriteAsync(_folder + DigestOf(ids), new() { ["ids"] = Convert.ToBase64String(BytesOf(ids)) })
        );
    }

    /// <summary>Lets the next range take in the paths of one whose objects are all gone.</summary>
    public void Remove(string last) => _hasChanged |= _digests.Remove(last);

    /// <summary>If another run has saved first, its summary stays.</summary>
    /// <param name="isComplete">Whether this run has reached the end of the source.</param>
    public async Task SaveAsync(bool isComplete)
    {
        if (!_hasChanged && (IsComplete || !isComplete))
            return;
        JsonObject index = new()
        {
            ["epoch"] = _epoch,
            ["complete"] = IsComplete || isComplete,
            ["ranges"] = Ranges
                .Select(range => new JsonObject { ["last"] = range.Last, ["digest"] = range.Digest })
                .ToJsonArray(),
        };
        if (!await _state.TryWriteAsync(_folder + IndexName, index, _version))
            return;
        HashSet<string> used = [IndexName, .. _digests.Values];
        List<string> stored = await _state.ListPathsAsync(_folder);
        await _state.DeleteAsync(stored.FindAll(path => !used.Contains(StorePath.NameOf(path))));
    }

    private static JsonObject? Parse(Document? document)
    {
        try
        {
            JsonObject? json = document is null ? null : JsonText.ParseObject(document.Content);
            return json.NumberAt("formatVersion") <= StateFile.NewestFormatVersion ? json : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static string DigestOf(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes).AsSpan(0, IdBytes));

    private static byte[] BytesOf(IReadOnlyList<UInt128> ids)
    {
        byte[] bytes = new byte[ids.Count * IdBytes];
        foreach ((int at, UInt128 id) in ids.Index())
            BinaryPrimitives.WriteUInt128BigEndian(bytes.AsSpan(at * IdBytes), id);
        return bytes;
    }

    private Task<Document?> ReadDocumentAsync(string name) => _state.Store.ReadAsync(_folder + name, _state.Cancel);
}
