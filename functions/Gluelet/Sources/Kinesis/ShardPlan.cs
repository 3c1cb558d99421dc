using System.Numerics;
using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Sources.Kinesis;

/// <summary>Commits what a shard's chain lacks of one batch of records, each load as the chain's next number.</summary>
internal sealed class ShardPlan(PlanContext run, ShardBatch batch, RecordReader read, ChainHead hint) : SourcePlan
{
    private readonly ShardChain _chain = new(run.Bookmark.State, run.Bookmark.Job, batch.Path);
    private readonly List<string> _errors = [];

    public override IReadOnlyList<Split> Splits => batch.Records;

    /// <summary>
    /// A fault that no record has by itself is the job's or the table's, and must not have every record set aside.
    /// </summary>
    public override bool MayDivide => false;

    public override bool StopsAtFailure =>
        run.Source.FailsFast || run.Source.Input.Format.Records.Mode == ParseMode.FailFast;

    public ChainHead Head { get; private set; } = hint;

    /// <summary>The first record that must be delivered again, if any.</summary>
    public StreamRecord? Unfinished { get; private set; }

    /// <summary>Why that is, and which records were set aside.</summary>
    public IReadOnlyList<string> Errors => _errors;

    public override async Task<List<Split>> PendingAsync(List<Split> group, CancellationToken cancel)
    {
        Head = await _chain.FindHeadAsync(Head);
        List<StreamRecord> lacking = await _chain.LackingAsync(Head.ShardCommit, RecordsOf(group));
        run.Tally.Skip(group.Count - lacking.Count);
        return [.. lacking];
    }

    public override Load LoadOf(List<Split> group)
    {
        RecordGroup joined = read(batch, RecordsOf(group));
        ShardCommit next = Head.ShardCommit.Next(joined.Records);
        string late =
            $"{Printable.Escape(joined.Text.Path)} came after later records of its shard. "
            + "What the table lacked of it was added";
        return new([.. joined.Records], _chain.ProgressOf(next))
        {
            Inputs = [joined.Text],
            Warnings = next.IsLate ? [.. joined.Warnings, late] : joined.Warnings,
        };
    }

    public override void MarkCommitted(Load load, string commit) =>
        Head = new(Head.ShardCommit.Next(RecordsOf(load.Splits)), commit);

    /// <summary>
    /// Refused records join no commit, so they are added if they are delivered again once the job can take them.
    /// </summary>
    public override async Task<List<Split>> WithoutAsync(List<Split> group, IReadOnlyList<SourceFailure> failures)
    {
        StreamRecord first = (StreamRecord)failures[0].Source;
        string problem = $"{Printable.Escape(batch.NameOf([first]))}: {failures[0].Cause.Message}";
        if (StopsAtFailure)
        {
            _errors.Add(problem);
            Unfinished = first;
            return [.. group.TakeWhile(record => record != first)];
        }

        string path = await SetAsideAsync(failures);
        _errors.Add(
            $"set aside {Printable.Count(failures.Count, "record")} in {Printable.Escape(path)}. "
                + $"Change the job, and invoke the stream handler with that file. The first is {problem}"
        );
        return [.. group.Except(failures.Select(failure => failure.Source))];
    }

    private static List<StreamRecord> RecordsOf(IEnumerable<Split> splits) => [.. splits.Cast<StreamRecord>()];

    private async Task<string> SetAsideAsync(IReadOnlyList<SourceFailure> failures)
    {
        TableState state = run.Bookmark.State;
        IEnumerable<BigInteger> numbers = RecordsOf(failures.Select(failure => failure.Source))
            .Select(record => record.Sequence);
        string digest = StateFile.Digest($"{batch.Path}\n{string.Join(' ', numbers)}");
        string path = $"{state.RefusedFolder(run.Bookmark.Job)}{digest}.json";
        await state.TryWriteAsync(
            path,
            new() { ["job"] = run.Bookmark.Job, ["Records"] = failures.Select(AsEvent).ToJsonArray() }
        );
        return path;
    }

    private JsonObject AsEvent(SourceFailure failure)
    {
        StreamRecord record = (StreamRecord)failure.Source;
        return new()
        {
            ["eventSourceARN"] = batch.Stream,
            ["eventID"] = $"{batch.Shard}:{record.Sequence}",
            ["kinesis"] = new JsonObject
            {
                ["sequenceNumber"] = $"{record.Sequence}",
                ["data"] = Convert.ToBase64String(record.Data),
            },
            ["cause"] = failure.Cause.Message,
        };
    }
}
