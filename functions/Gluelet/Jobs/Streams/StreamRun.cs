using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Jobs.Running;
using Gluelet.Sources.Kinesis;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Streams;

/// <summary>Commits what a shard's chain lacks of one batch as the next link, and looks again if another run takes that link first.</summary>
internal sealed class StreamRun(
    Job job,
    TableState state,
    IConverter converter,
    RecordReader read,
    ShardBatch batch,
    ChainHead hint
)
{
    private readonly ShardChain _chain = new(state, job.Name, batch.Path);
    private readonly RunContext _run = new(job, state, converter);
    private readonly List<string> _errors = [];
    private StreamRecord? _unfinished;

    public ChainHead Head { get; private set; } = hint;

    public async Task<StreamResult> RunAsync(DateTimeOffset? deadline)
    {
        List<StreamRecord> left = await LackingAsync(batch.Records);
        for (int attempts = 1; left.Count > 0; )
        {
            RecordGroup group = read(batch, left);
            StructType? basis = (await _run.ReadTableAsync()).Schema;
            try
            {
                if (await TryCommitAsync(group, basis))
                {
                    left = left[group.Records.Count..];
                    continue;
                }

                _run.RequireAnotherAttempt(attempts++);
                left = await LackingAsync(left);
            }
            catch (BadDataException bad)
            {
                List<(StreamRecord Record, string Cause)> refused = await FindRefusedAsync(group.Records, bad, basis);
                if (refused.Count == 0)
                    throw new GlueletException($"{Printable.Escape(group.Object.Path)}: {bad.Message}", bad);
                left = await WithoutRefusedAsync(left, refused);
            }
        }

        return new(await _run.EndAsync(deadline), _unfinished, _errors);
    }

    private bool FailsFast => job.Source.FailsFast || job.Source.Json?.Records.Mode == ParseMode.FailFast;

    private async Task<List<StreamRecord>> LackingAsync(IReadOnlyList<StreamRecord> records)
    {
        Head = await _chain.FindHeadAsync(Head);
        List<StreamRecord> lacking = await _chain.LackingAsync(Head.ShardCommit, records);
        _run.Tally.Skip(records.Count - lacking.Count);
        return lacking;
    }

    private async Task<Conversion> ConvertAsync(RecordGroup group, StructType? basis, Attempt attempt)
    {
        Conversion conversion = await group.Converter.ConvertAsync(
            [group.Object],
            basis,
            attempt.StagingFolder,
            state.Cancel
        );
        return conversion.Read.Failures is [SourceFailure failure, ..] ? throw failure.Cause : conversion;
    }

    private async Task<bool> TryCommitAsync(RecordGroup group, StructType? basis)
    {
        await using Attempt attempt = new(state, job.Name);
        Conversion conversion = await ConvertAsync(group, basis, attempt);
        ShardCommit link = Head.ShardCommit.Next(group.Records);
        StoredObject[] sources = [_chain.ObjectOf(link, group.Records.Sum(record => (long)record.Data.Length))];
        AppendCommit commit = new(state, job.Target, job.Name, attempt);
        if (!await commit.TryCommitAsync(sources, basis, conversion))
            return false;

        Head = new(link, attempt.Run);
        foreach (string warning in group.Warnings)
            _run.Tally.Warn(warning);
        if (link.IsLate)
            _run.Tally.Warn(
                $"{Printable.Escape(group.Object.Path)} came after later records of its shard. What the table lacked of it was added"
            );
        _run.Tally.Commit(sources, conversion, commit.Result?.Schema);
        return true;
    }

    /// <summary>A limit, a transform or the writer cannot tell whose row it refuses, so the halves are tried separately, without a commit.</summary>
    private async Task<List<(StreamRecord, string)>> FindRefusedAsync(
        List<StreamRecord> records,
        BadDataException bad,
        StructType? basis
    )
    {
        await using Attempt trial = new(state, job.Name);
        List<(StreamRecord, string)> refused = [];
        await NarrowDownAsync(records, bad);
        return refused;

        async Task NarrowDownAsync(List<StreamRecord> suspects, BadDataException cause)
        {
            if (suspects is [StreamRecord culprit])
            {
                refused.Add((culprit, cause.Message));
                return;
            }

            foreach (
                StreamRecord[] half in suspects
                    .Chunk((suspects.Count + 1) / 2)
                    .TakeWhile(_ => !FailsFast || refused.Count == 0)
            )
            {
                try
                {
                    trial.Propose([], (await ConvertAsync(read(batch, [.. half]), basis, trial)).Files, table: null);
                }
                catch (BadDataException again)
                {
                    await NarrowDownAsync([.. half], again);
                }
            }
        }
    }

    /// <summary>Refused records join no link, so they are added if they are delivered again once the job can take them.</summary>
    private async Task<List<StreamRecord>> WithoutRefusedAsync(
        List<StreamRecord> left,
        List<(StreamRecord Record, string Cause)> refused
    )
    {
        (StreamRecord first, string cause) = refused[0];
        string problem = $"{Printable.Escape(batch.NameOf([first]))}: {cause}";
        if (FailsFast)
        {
            _errors.Add(problem);
            _unfinished = first;
            return [.. left.TakeWhile(record => record != first)];
        }

        string path =
            $"{state.RefusedFolder(job.Name)}{StateFile.Digest($"{batch.Path}\n{string.Join(' ', refused.Select(each => each.Record.Sequence))}")}.json";
        await state.TryWriteAsync(
            path,
            new()
            {
                ["job"] = job.Name,
                ["Records"] = refused.Select(each => AsEvent(each.Record, each.Cause)).ToJsonArray(),
            }
        );
        _errors.Add(
            $"set aside {Printable.Count(refused.Count, "record")} in {Printable.Escape(path)}. Change the job, and invoke the stream handler with that file. The first is {problem}"
        );
        return [.. left.Except(refused.Select(each => each.Record))];
    }

    private JsonObject AsEvent(StreamRecord record, string cause) =>
        new()
        {
            ["eventSourceARN"] = batch.Stream,
            ["eventID"] = $"{batch.Shard}:{record.Sequence}",
            ["kinesis"] = new JsonObject
            {
                ["sequenceNumber"] = $"{record.Sequence}",
                ["data"] = Convert.ToBase64String(record.Data),
            },
            ["cause"] = cause,
        };
}
