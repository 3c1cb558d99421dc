using Gluelet.Storage;
using Gluelet.Tables.Commits;
using Gluelet.Tables.State;

namespace Gluelet.Jobs.Streams;

/// <summary>A finished link, and the run that committed it.</summary>
internal sealed record ChainHead(Link Link, string? Run)
{
    public static ChainHead Start { get; } = new(Link.Start, null);
}

/// <summary>
/// A job's commits from one shard, numbered from 1. Each number is an object in the bookmark, so only one run can commit it.
/// A run claims a number only once the one before is finished. So the claims have no holes, and only the last can be in doubt.
/// </summary>
internal sealed class ShardChain(TableState state, string job, string shard)
{
    private readonly Dictionary<long, Link> _links = [];

    /// <summary>What to bookmark in order to commit a link.</summary>
    public StoredObject ObjectOf(Link link, long bytes) =>
        SlotOf(link.Number) with
        {
            Size = bytes,
            Link = link.ToJson(),
        };

    /// <summary>The head as it was a moment ago. With a hint that is still the head, it takes two requests.</summary>
    public async Task<ChainHead> FindHeadAsync(ChainHead hint)
    {
        // The bookmark may have been reset since.
        if (hint.Run is not null && (await ReadClaimAsync(hint.Link.Number))?.Run != hint.Run)
            hint = ChainHead.Start;
        Claim? last = null;
        long number = hint.Link.Number + await CountAsync(long.MaxValue, async steps =>
            {
                Claim? claim = await ReadClaimAsync(hint.Link.Number + steps);
                last = claim ?? last;
                return claim is not null;
            });
        if (last is not null && !await new Settler(state).SettleAsync(last.Run, waits: true))
            (number, last) = (number - 1, null);
        if (number == hint.Link.Number)
            return hint;
        last ??= await ReadClaimAsync(number);
        return new(await ReadLinkAsync(number, last), last?.Run);
    }

    /// <summary>The records that no link up to the head holds. Those above its mark cost no request.</summary>
    public async Task<List<StreamRecord>> LackingAsync(Link head, IReadOnlyList<StreamRecord> records)
    {
        _links[head.Number] = head;
        List<StreamRecord> lacking = [];
        long earliest = head.Number;
        int next = 0;
        while (next < records.Count && records[next] is StreamRecord lowest && lowest.Sequence <= head.Mark)
        {
            // A record is in the first link whose mark reaches it, or in a late one after that.
            long back = await CountAsync(head.Number - 1, async steps =>
                (await GetLinkAsync(head.Number - steps)).Mark >= lowest.Sequence
            );
            Link link = await GetLinkAsync(head.Number - back);
            StreamRecord[] reached = [.. records.Skip(next).TakeWhile(record => record.Sequence <= link.Mark)];
            lacking.AddRange(link.Lacking(reached));
            (next, earliest) = (next + reached.Length, Math.Min(earliest, link.Number));
        }

        for (long late = head.LastLate; late > earliest && lacking.Count > 0; late = _links[late].Late)
            lacking = (await GetLinkAsync(late)).Lacking(lacking);
        return [.. lacking, .. records.Skip(next)];
    }

    /// <summary>The highest of 1 to <paramref name="limit"/> that passes a test which no number passes after one has failed, or 0. Small answers come soonest.</summary>
    private static async Task<long> CountAsync(long limit, Func<long, Task<bool>> passes)
    {
        long passed = 0,
            tried = 1;
        while (tried <= limit && await passes(tried))
            (passed, tried) = (tried, 2 * tried);
        for (long failed = tried <= limit ? tried : limit + 1; failed - passed > 1; )
        {
            long middle = (passed + failed) / 2;
            (passed, failed) = await passes(middle) ? (middle, failed) : (passed, middle);
        }

        return passed;
    }

    private StoredObject SlotOf(long number) => new(shard, $"{number}", 0, default);

    private Task<Claim?> ReadClaimAsync(long number) => state.ReadClaimAsync(job, SlotOf(number).Id);

    private async Task<Link> GetLinkAsync(long number) =>
        _links.GetValueOrDefault(number) ?? await ReadLinkAsync(number, await ReadClaimAsync(number));

    private async Task<Link> ReadLinkAsync(long number, Claim? claim)
    {
        try
        {
            RunRecord? record = claim is null ? null : await state.ReadRecordAsync(claim.Run);
            return _links[number] = Link.Read(
                number,
                record?.Sources.FirstOrDefault(source => source.Link is not null)?.Link
                    ?? throw new FormatException("its claim or its record is missing")
            );
        }
        catch (FormatException wrong)
        {
            throw new GlueletException(
                Printable.Escape(
                    $"commit {number} of {shard} in {state.Folder}_gluelet/ cannot be read: {wrong.Message}. Restore it, or reset the job's bookmark and accept duplicates"
                ),
                wrong
            );
        }
    }
}
