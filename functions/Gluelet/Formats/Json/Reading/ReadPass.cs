using System.Diagnostics;
using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Formats.Json.Decoding;
using Gluelet.Formats.Json.Inference;
using Gluelet.Storage;

namespace Gluelet.Formats.Json.Reading;

/// <summary>
/// One pass over the sources. Workers decode by the latest plan, side by side, and check it as they go. A chunk that does not fit
/// is surveyed when its turn comes. If the new plan only adds fields the pass goes on; otherwise the rows so far are spoilt.
/// </summary>
internal sealed class ReadPass(
    JsonOptions options,
    ReadRequest request,
    SourceOpener opener,
    SchemaSurvey survey,
    IRowSink sink
) : IDisposable
{
    private const long EarlyBytes = 32 << 20;

    private readonly ChunkFeed _feed = new(opener, options, request.Budget.Workers);
    private readonly ReadReport _report = new(options, request);
    private volatile ReadPlan _plan = survey.Plan();
    private volatile bool _keepsRows = true;
    private bool _hasRecords;
    private bool _isSpoilt;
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
        return _isSpoilt && !_report.HasCertainFailure
            ? null
            : _report.Finish(_plan.Schema, trustsProvisional: !_isSpoilt);
    }

    public void Deliver(ChunkWork work, ChunkWorker worker)
    {
        if (_isStopped || _report.HasFailed(work.Source))
            return;
        _bytes += work.Chunk.Text.Length;
        try
        {
            if (work.Failure is null)
                Accept(work, Settle(work, worker), worker);
        }
        catch (RecordException failure)
        {
            work.Failure = failure;
            // The survey is then past its limit, which the next object must not be blamed for.
            _isStopped = failure.Message == options.Limits.TooWide;
        }
        if (work.Failure is not null)
            _report.Fail(work, work.Failure);
        if (_report.HasFailed(work.Source))
            _feed.SkipTo(work.Source + 1);
        if (_report.HasFailures)
            _keepsRows = false;
        _isStopped |= _isSpoilt && MayStopEarly && _bytes <= EarlyBytes;
        if (_isStopped)
            _feed.SkipTo(request.Sources.Count);
    }

    public void Dispose()
    {
        _feed.Dispose();
        _report.Dispose();
    }

    private ChunkOutcome Settle(ChunkWork work, ChunkWorker worker)
    {
        ChunkOutcome outcome = work.Outcome!.Plan == _plan ? work.Outcome : worker.Decode(work, _plan);
        for (bool isSurveyed = false; !outcome.FitsPlan; outcome = worker.Decode(work, _plan))
        {
            if (outcome.MissingColumn is ColumnRole column)
                survey.Require(column);
            else if (isSurveyed)
                throw new UnreachableException("A surveyed chunk must fit the plan.");
            else
                worker.Show(work, survey);
            isSurveyed |= outcome.MissingColumn is null;
            Replan();
        }
        return outcome;
    }

    private void Replan()
    {
        ReadPlan next = survey.Plan();
        if (_hasRecords && !next.Root.Extends(_plan.Root))
        {
            survey.ForgetRescues();
            (next, _isSpoilt) = (survey.Plan(), true);
        }
        _isSpoilt |= survey.HasLateSplit;
        if (!_isSpoilt && _keepsRows && !next.Schema.Equals(_plan.Schema))
            _isSpoilt = !sink.TrySetSchema(next.Schema);
        if (_isSpoilt)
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
