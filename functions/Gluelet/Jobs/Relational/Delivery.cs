using Gluelet.Commits;
using Gluelet.Tables;

namespace Gluelet.Jobs.Relational;

/// <summary>
/// Brings committed parcels into the children, each by an ordinary run. Any number of runs may deliver the same parcel.
/// </summary>
internal sealed class Delivery(Parentage parent)
{
    /// <summary>Any job that writes the parent may deliver, so all use one bookmark.</summary>
    private const string JobName = "relationalize";

    private readonly Outbox _outbox = new(parent.State);

    /// <inheritdoc cref="Outbox.ListAsync"/>
    public async Task RunAsync(Func<string, DateTimeOffset, bool> isWanted)
    {
        GlueletException? fault = null;
        foreach (Parcel parcel in await _outbox.ListAsync(isWanted))
        {
            // An append that is stuck holds back no other, but none may pass an overwrite.
            if (fault is not null && parcel.Replaces)
                break;
            GlueletException? own = await DeliverAsync(parcel);
            fault ??= own;
            if (own is not null && parcel.Replaces)
                break;
        }
        if (fault is not null)
            throw fault;
    }

    private async Task<GlueletException?> DeliverAsync(Parcel parcel)
    {
        GlueletException? fault = null;
        foreach (ChildRows rows in parcel.Children)
        {
            Target target = ChildTargets.Of(parent.Job.Target, rows.Name) with
            {
                Mode = parcel.Replaces ? SaveMode.Overwrite : SaveMode.Append,
            };
            try
            {
                await DeliverAsync(parcel, rows, target);
            }
            catch (GlueletException failed)
            {
                fault ??= new(
                    Printable.Escape($"Rows for {target.Title} wait in {_outbox.FolderOf(parcel.Run)}: ")
                        + $"{failed.Message.TrimEnd('.')}. Their parent rows are committed, and every run tries again.",
                    failed
                );
            }
        }
        if (fault is not null)
            return fault;

        if (parcel.Replaces)
            await Family.UpdateAsync(parent.State, family => Task.FromResult(WithoutReplacedValues(family, parcel)));
        await _outbox.RemoveAsync(parcel.Run, parcel.Replaces);
        return null;
    }

    private async Task DeliverAsync(Parcel parcel, ChildRows rows, Target target)
    {
        CancellationToken cancel = parent.State.Cancel;
        if (
            rows.Files.Count == 0
            && !await (await parent.Environment.OpenAsync(target, cancel, StateAccess.Read)).HoldsDataAsync()
        )
            return;
        Job job = new(JobName, new(new ParcelSource(_outbox, parcel, rows)), target);
        IConverter converter = parent.ConverterOf(new(target, rows.Columns, IsTrial: false));
        RunResult result = await new JobRunner(job, parent.Environment, converter).RunAsync(deadline: null, cancel);
        if (result.Records.Rows == 0)
            return;
        parent.Tally.AddChild(target.Title, result.Records.Rows);
        foreach (string warning in result.Warnings)
            parent.Tally.Warn($"{Printable.Escape(target.Title)}: {warning}");
    }

    /// <summary>After an overwrite, a column that has become a key holds nothing else.</summary>
    private static Family WithoutReplacedValues(Family family, Parcel parcel)
    {
        string[] kept =
        [
            .. family.Values.Where(path => !parcel.Children.Any(rows => rows.Name == family.Find(path)?.Name)),
        ];
        return kept.Length == family.Values.Count ? family : family with { Values = kept };
    }
}
