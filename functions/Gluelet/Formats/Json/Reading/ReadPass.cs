using System.Diagnostics;
using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Formats.Json.Decoding;
using Gluelet.Formats.Json.Inference;
using Gluelet.Storage;

namespace Gluelet.Formats.Json.Reading;

/// <summary>
/// One pass over the sources. Workers decode by the latest plan, side by side, and check it as they go. A chunk that
/// does not fit is shown to the inference when its turn comes. If the new plan only adds fields the pass goes on;
/// otherwise the read must start again.
/// </summary>
internal sealed class ReadPass(
    JsonOptions options,
    ReadRequest request,
    SourceOpener opener,
    SchemaInference inference,
    IRowSink sink
) : IDisposable
{
    private const long EarlyBytes = 32 << 20;

    private readonly ChunkFeed _feed = new(opener, options, request.Budget);
    private readonly ReadReport _report = new(options, request);
    private volatile ReadPlan _plan = inference.Plan();
    private volatile bool _keepsRows = true;
    private bool _hasRecords;
    private bool _needsRestart;
    private bool _isStopped;
    private long _bytes;

    public bool MayStopEarly { get; init; }

    public ReadPlan Plan => _plan;

    public bool KeepsRows => _keepsRows;

    /// <summary>Null if another pass is needed.</summary>
    public ReadResult? Run()
    {
        sink.TrySetSchema(_plan.Schema);
        new OrderedPipeline<ChunkWork>(
            request.Budget.Workers,
            () => new ChunkWorker(this, _feed, options, request.Sources, sink),
            request.Cancel
        ).Run();
        return _needsRestart && !_report.HasCertainFailure
            ? null
            : _report.Finish(_plan.Schema, trustsProvisional: !_needsRestart);
    }

    public bool Wants(int source)
    {
        request.Cancel.ThrowIfCancellationRequested();
        return !_isStopped && !_report.HasFailed(source);
    }

    public void Deliver(ChunkWork work, ChunkWorker worker)
    {
        if (!Wants(work.Source))
            return;
        _bytes += work.Chunk.Text.Length;
        try
        {
            if (work.Failure is null)
                Accept(work, Reconcile(work, worker), worker);
        }
        catch (RecordException failure)
        {
            work.Failure = failure;
            // The inference is then past its limit, which the next object must not be blamed for.
            _isStopped = failure.Message == options.Limits.TooWide;
        }
        if (work.Failure is not null)
            _report.Fail(work, work.Failure);
        if (_report.HasFailed(work.Source))
            _feed.SkipTo(work.Source + 1);
        if (_report.HasFailures)
            _keepsRows = false;
        _isStopped |= _needsRestart && MayStopEarly && _bytes <= EarlyBytes;
        if (_isStopped)
            _feed.SkipTo(request.Sources.Count);
    }

    public void Dispose()
    {
        _feed.Dispose();
        _report.Dispose();
    }

    private ChunkOutcome Reconcile(ChunkWork work, ChunkWorker worker)
    {
        ChunkOutcome outcome = work.Outcome!.Plan == _plan ? work.Outcome : worker.Decode(work, _plan);
        for (bool isLearnt = false; !outcome.FitsPlan; outcome = worker.Decode(work, _plan))
        {
            if (outcome.MissingColumn is ColumnRole column)
                inference.Require(column);
            else if (isLearnt)
                throw new UnreachableException("A chunk that inference has seen must fit the plan.");
            else
                worker.Show(work, inference);
            isLearnt |= outcome.MissingColumn is null;
            Replan();
        }
        return outcome;
    }

    private void Replan()
    {
        ReadPlan next = inference.Plan();
        if (_hasRecords && !next.Root.Extends(_plan.Root))
        {
            inference.ForgetRescues();
            (next, _needsRestart) = (inference.Plan(), true);
        }
        _needsRestart |= inference.HasLateSplit;
        if (!_needsRestart && _keepsRows && !next.Schema.Equals(_plan.Schema))
            _needsRestart = !sink.TrySetSchema(next.Schema);
        if (_needsRestart)
            _keepsRows = false;
        _plan = next;
    }

    private void Accept(ChunkWork work, ChunkOutcome outcome, ChunkWorker worker)
    {
        _hasRecords |= outcome.Counts != default || outcome.Failure is not null;
        _report.Add(work, outcome);
        if (outcome.Failure is not null || !_keepsRows)
            return;
        worker.ReleaseIfLarge(work);
        foreach (EncodedRows rows in outcome.Encoded)
            sink.Append(rows);
    }
}
