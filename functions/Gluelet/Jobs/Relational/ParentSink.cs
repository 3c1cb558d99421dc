using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Jobs.Sinks;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Relational;

/// <summary>
/// The sink of a job that ends in Relationalize. The parent's commit decides for its children too: their rows are in
/// its outbox before it, and are delivered after it.
/// </summary>
internal sealed class ParentSink(ISink inner, Parentage parent) : ISink
{
    /// <summary>A younger parcel is likely being delivered by its own run.</summary>
    private static readonly TimeSpan s_patience = TimeSpan.FromMinutes(1);

    private readonly Delivery _delivery = new(parent);
    private bool _owesDelivery;

    /// <summary>Whether the run is for objects that an event announced, of which many go on at once.</summary>
    public bool IsForEvent { get; init; }

    public ITable Table => inner.Table;

    public Bookmark Bookmark => inner.Bookmark;

    public bool Appends => inner.Appends;

    public StructType? RememberedSchema => inner.RememberedSchema;

    private bool IsDry => inner is DiscardingSink;

    /// <returns>The sink itself, unless the job has children.</returns>
    public static ISink Around(
        ISink sink,
        Job job,
        JobEnvironment environment,
        RunTally tally,
        ChildConverters? converters,
        bool isForEvent = false
    ) =>
        job.HasChildren()
            ? new ParentSink(
                sink,
                new(job, sink.Table, environment, tally, work =>
                    converters?.Invoke(work) ?? new ChildConverter(job, work, environment)
                )
            )
            {
                IsForEvent = isForEvent,
            }
            : sink;

    public async Task RecoverAsync()
    {
        await inner.RecoverAsync();
        if (!IsDry)
            await TryDeliverAsync((_, _) => true);
    }

    public Task<bool> OpenAsync() => inner.OpenAsync();

    public Task<StructType?> ReadSchemaAsync() => inner.ReadSchemaAsync();

    public IStaging Stage() =>
        new ParentStaging(inner.Stage(), parent)
        {
            IsKept = !IsDry,
            AfterCommit = run => TryDeliverAsync((other, _) => other == run),
        };

    public IStaging StageTrial(long sourceBytes) => new ParentStaging(inner.StageTrial(sourceBytes), parent);

    public async Task CloseAsync(Deadline deadline)
    {
        // An object that the bookmark held may have been committed by a run that was then killed.
        bool wantsAll = !IsForEvent || _owesDelivery || parent.Tally.ToResult().ObjectsSkipped > 0;
        if (!IsDry)
            await _delivery.RunAsync((_, written) => wantsAll || written + s_patience < parent.State.Now);
        await inner.CloseAsync(deadline);
    }

    /// <summary>A stuck child must not pass for a fault of the source. The run's end tries again.</summary>
    private async Task TryDeliverAsync(Func<string, DateTimeOffset, bool> isWanted)
    {
        try
        {
            await _delivery.RunAsync(isWanted);
        }
        catch (GlueletException)
        {
            _owesDelivery = true;
        }
    }
}

/// <summary>Stands in for <see cref="ChildConverter"/>.</summary>
internal delegate IConverter ChildConverters(ChildWork work);
