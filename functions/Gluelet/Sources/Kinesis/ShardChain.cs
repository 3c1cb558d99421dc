using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Storage;

namespace Gluelet.Sources.Kinesis;

/// <summary>A finished commit, and the run that committed it.</summary>
internal sealed record ChainHead(ShardCommit ShardCommit, string? Run)
{
    public static ChainHead Start { get; } = new(ShardCommit.Start, null);
}

/// <summary>
/// A job's commits from one shard, numbered from 1. Each number is a claim in the bookmark, so only one run can commit
/// it. A run claims a number only once the one before is finished. So the claims have no holes, and only the last can
/// be in doubt.
/// </summary>
internal sealed class ShardChain(TableState state, string job, string shard)
{
    private readonly Dictionary<long, ShardCommit> _commits = [];

    /// <summary>What a run must bookmark to become this commit of the chain.</summary>
    public JobProgress ProgressOf(ShardCommit commit) => new([new(IdOf(commit.Number), shard, commit.ToJson())]);

    /// <summary>The head as it was a moment ago. With a hint that is still the head, it takes two requests.</summary>
    public async Task<ChainHead> FindHeadAsync(ChainHead hint)
    {
        // The bookmark may have been reset since.
        if (hint.Run is not null && (await ReadClaimAsync(hint.ShardCommit.Number))?.Run != hint.Run)
            hint = ChainHead.Start;
        Claim? last = null;
        long number = hint.ShardCommit.Number + await CountAsync(long.MaxValue, async steps =>
            {
                Claim? claim = await ReadClaimAsync(hint.ShardCommit.Number + steps);
                last = claim ?? last;
                return claim is not null;
            });
        if (last is not null && !await new RunResolver(state).ResolveAsync(last.Run, waits: true))
            (number, last) = (number - 1, null);
        if (number == hint.ShardCommit.Number)
            return hint;
        last ??= await ReadClaimAsync(number);
        return new(await ReadCommitAsync(number, last), last?.Run);
    }

    /// <summary>The records that no commit up to the head holds. Those above its mark cost no request.</summary>
    public async Task<List<StreamRecord>> LackingAsync(ShardCommit head, IReadOnlyList<StreamRecord> records)
    {
        _commits[head.Number] = head;
        List<StreamRecord> lacking = [];
        long earliest = head.Number;
        int next = 0;
        while (next < records.Count && records[next] is StreamRecord lowest && lowest.Sequence <= head.Mark)
        {
            // A record is in the first commit whose mark reaches it, or in a late one after that.
            long back = await CountAsync(head.Number - 1, async steps =>
                (await GetCommitAsync(head.Number - steps)).Mark >= lowest.Sequence
            );
            ShardCommit commit = await GetCommitAsync(head.Number - back);
            StreamRecord[] reached = [.. records.Skip(next).TakeWhile(record => record.Sequence <= commit.Mark)];
            lacking.AddRange(commit.Lacking(reached));
            (next, earliest) = (next + reached.Length, Math.Min(earliest, commit.Number));
        }

        for (long late = head.LastLate; late > earliest && lacking.Count > 0; late = _commits[late].Late)
            lacking = (await GetCommitAsync(late)).Lacking(lacking);
        return [.. lacking, .. records.Skip(next)];
    }

    /// <summary>
    /// The highest of 1 to <paramref name="limit"/> that passes a test which no number passes after one has failed, or
    /// 0. Small answers come soonest.
    /// </summary>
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

    private string IdOf(long number) => Split.IdOf(shard, $"{number}");

    private Task<Claim?> ReadClaimAsync(long number) => state.ReadClaimAsync(job, IdOf(number));

    private async Task<ShardCommit> GetCommitAsync(long number) =>
        _commits.GetValueOrDefault(number) ?? await ReadCommitAsync(number, await ReadClaimAsync(number));

    private async Task<ShardCommit> ReadCommitAsync(long number, Claim? claim)
    {
        try
        {
            CommitRecord? record = claim is null ? null : await state.ReadRecordAsync(claim.Run) as CommitRecord;
            JsonNode? receipt = record?.Progress.Sources is [RecordedSource only] ? only.Receipt : null;
            return _commits[number] = ShardCommit.Read(
                number,
                receipt ?? throw new FormatException("its claim or its record is missing")
            );
        }
        catch (FormatException wrong)
        {
            throw new GlueletException(
                Printable.Escape(
                    $"commit {number} of {shard} in {state.Folder}_gluelet/ cannot be read: {wrong.Message}. "
                        + "Restore it, or reset the job's bookmark and accept duplicates"
                ),
                wrong
            );
        }
    }
}
