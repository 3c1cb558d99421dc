using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Formats.Json;
using Gluelet.Jobs.Relational;
using Gluelet.Jobs.Running;
using Gluelet.Jobs.Sinks;
using Gluelet.Sources;
using Gluelet.Sources.Kinesis;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms.Relational;
using Gluelet.Types;

namespace Gluelet.Jobs;

/// <param name="Unfinished">The first record that must be delivered again, if any.</param>
/// <param name="Errors">Why, and which records were set aside.</param>
internal sealed record StreamResult(RunResult Run, StreamRecord? Unfinished, IReadOnlyList<string> Errors);

/// <summary>
/// Adds a stream's records to a job's table, each exactly once. Keep it between calls: it remembers where each shard's
/// chain ended.
/// </summary>
internal sealed class StreamRunner(Job job, JobEnvironment environment, RecordReader read, IConverter converter)
{
    private readonly Dictionary<string, ChainHead> _heads = [];

    /// <exception cref="InvalidJobException">The job cannot take records.</exception>
    public static StreamRunner For(Job job, JobEnvironment environment)
    {
        job.RequireCheckpoint("reading a stream");
        ISourceFormat? format = job.Source.Input.IsTable ? null : job.Source.Input.Format;
        if (((format as FolderColumnsFormat)?.Inner ?? format) is not JsonFormat json)
            throw new InvalidJobException(
                $"the job '{Printable.Excerpt(job.Name)}' cannot read a stream: "
                    + "its source must be a stream or paths, in the format json"
            );

        JsonRecordReader reader = new(json.Options);
        Converter ConverterOf(bool mayBeAllCorrupt) =>
            new(job, environment) { Format = reader.FormatOf(mayBeAllCorrupt) };
        return new(
            job,
            environment,
            reader.Read,
            new RecordConverter(ConverterOf(mayBeAllCorrupt: true), ConverterOf(mayBeAllCorrupt: false))
        );
    }

    /// <summary>After an exception, some of the records may be in the table. Deliver them all again.</summary>
    public async Task<StreamResult> IngestAsync(ShardBatch batch, DateTimeOffset? deadline, CancellationToken cancel)
    {
        RunTally tally = job.StartTally();
        ITable table = await environment.OpenAsync(job.Target, cancel);
        ISink sink = ParentSink.Around(new AppendSink(job, table, tally), job, environment, tally, converters: null);
        ShardPlan plan = new(
            new(job.Source, sink.Bookmark, tally, Appends: true),
            batch,
            read,
            _heads.GetValueOrDefault(batch.Path, ChainHead.Start)
        );

        // Lambda cannot deliver part of a batch later, so the deadline defers nothing.
        await new RunLoop(sink, converter, tally, GroupPlanner.OneGroup(environment.Clock)).RunAsync(() =>
            Task.FromResult<SourcePlan>(plan)
        );
        await sink.CloseAsync(new(environment.Clock, deadline));
        _heads[batch.Path] = plan.Head;
        return new(tally.ToResult(), plan.Unfinished, plan.Errors);
    }

    /// <summary>
    /// Corrupt rows alone cannot start a table that needs a partition key's type. The strict reader then blames the
    /// records rather than the job.
    /// </summary>
    private sealed class RecordConverter(IConverter lenient, IConverter strict) : IConverter
    {
        public IConverter Relating(ChildPlan children) =>
            new RecordConverter(lenient.Relating(children), strict.Relating(children));

        public async Task<Conversion> ConvertAsync(
            IReadOnlyList<Split> sources,
            StructType? tableSchema,
            string stagingFolder,
            CancellationToken cancel
        )
        {
            try
            {
                return await lenient.ConvertAsync(sources, tableSchema, stagingFolder, cancel);
            }
            catch (GlueletException fault) when (tableSchema is null && fault is not BadDataException)
            {
                return await strict.ConvertAsync(sources, tableSchema, stagingFolder, cancel);
            }
        }
    }
}
