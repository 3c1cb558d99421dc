using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Jobs.Sinks;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms.Relational;
using Gluelet.Types;

namespace Gluelet.Jobs.Relational;

/// <summary>One try at a commit of a parent, with its keys and its children's rows.</summary>
internal sealed class ParentStaging(IStaging inner, Parentage parent) : IStaging
{
    private readonly Outbox _outbox = new(parent.State);
    private KeySlot? _slot;
    private Family? _family;
    private bool _mayBeCommitted;

    /// <summary>False for a trial or a dry run, which change no state.</summary>
    public bool IsKept { get; init; }

    /// <summary>Gets the run.</summary>
    public Func<string, Task> AfterCommit { get; init; } = _ => Task.CompletedTask;

    public string Run => inner.Run;

    public string Folder => inner.Folder;

    private TableState State => parent.State;

    private bool Replaces => parent.Job.Target.Mode == SaveMode.Overwrite;

    public void Check(IReadOnlyList<StagedFile> files) => inner.Check(files);

    public async Task<Conversion> ConvertAsync(
        IConverter converter,
        IReadOnlyList<Split> sources,
        StructType? basis,
        CancellationToken cancel
    )
    {
        _slot = IsKept ? await KeySlot.ReserveAsync(State, parent.Job.Name, sources, Run) : null;
        _family = _slot?.Family ?? await Family.ReadAsync(State);
        TableSnapshot[] tables = await Concurrently.MapAsync(_family.Children, child => ReadChildAsync(child.Name));
        Dictionary<string, TableSnapshot> known = _family
            .Children.Select(child => child.Path)
            .Zip(tables)
            .ToDictionary(StringComparer.OrdinalIgnoreCase);
        ChildPlan plan = new(
            _slot?.KeyBase ?? 0,
            known.ToDictionary(child => child.Key, child => BasisOf(child.Value), StringComparer.OrdinalIgnoreCase),
            IsKept ? _outbox.FolderOf(Run) : Folder
        );

        Conversion conversion = await inner.ConvertAsync(converter.Relating(plan), sources, basis, cancel);
        // A refusal here can be put down to the object that has the array.
        await RegistrationOf(conversion).AddToAsync(_family);
        foreach (StagedRelation child in conversion.Relations.Where(child => child.Files.Count > 0))
            await TryOutAsync(child, known.GetValueOrDefault(child.Relation.Path), cancel);
        return conversion;
    }

    public async Task<CommitResult> CommitAsync(JobProgress progress, StructType? basis, Conversion conversion)
    {
        if (!IsKept)
        {
            foreach (StagedRelation child in conversion.Relations.Where(child => child.Files.Count > 0))
                parent.Tally.AddChild(TargetOf(NameOf(child)).Title, child.Files.Sum(file => file.Rows));
            return await inner.CommitAsync(progress, basis, conversion);
        }

        ChildRegistration registration = RegistrationOf(conversion);
        _family = await Family.UpdateAsync(State, registration.AddToAsync, _family);
        if (registration.IsOutdatedBy(_family))
            return new CommitResult.Conflicted(Conflict.SchemaChanged);
        if (!await _slot!.TryTakeAsync())
            return new CommitResult.Conflicted(Conflict.SourceTaken);

        _mayBeCommitted = true;
        CommitResult result = await inner.CommitAsync(
            progress,
            basis,
            conversion with
            {
                BeforeCommit = rewrite => PostAsync(conversion, rewrite),
            }
        );
        _mayBeCommitted = result is CommitResult.Committed;
        if (_mayBeCommitted)
            await AfterCommit(Run);
        return result;
    }

    public async ValueTask DisposeAsync()
    {
        await inner.DisposeAsync();
        try
        {
            if (_slot is not null && !_mayBeCommitted)
                await new Outbox(State.Uncancelled).RemoveAsync(Run, Replaces);
        }
        catch (Exception)
        {
            // The fault that led here matters more, and a later delivery clears what is left.
        }
    }

    private ChildRegistration RegistrationOf(Conversion conversion) =>
        new(parent.Job, parent.Table, [.. conversion.Relations.Select(staged => staged.Relation)]);

    private string NameOf(StagedRelation child) =>
        _family!.Find(child.Relation.Path)?.Name ?? ChildTargets.NameOf(child.Relation.Name);

    private Target TargetOf(string name) => ChildTargets.Of(parent.Job.Target, name);

    private StructType? BasisOf(TableSnapshot child) => TargetOf("").ReplacesSchema ? null : child.Schema;

    private async Task<TableSnapshot> ReadChildAsync(string name)
    {
        Target target = TargetOf(name);
        ITable table = await parent.Environment.OpenAsync(target, State.Cancel, StateAccess.Read);
        return await table.ReadAsync(target.ReplacesSchema);
    }

    /// <summary>Once the parent has the rows, it is too late for a child or its catalog to refuse them.</summary>
    private async Task TryOutAsync(StagedRelation child, TableSnapshot? table, CancellationToken cancel)
    {
        Target target = TargetOf(NameOf(child));
        table ??= await ReadChildAsync(NameOf(child));
        StructType? basis = BasisOf(table);
        Conversion trial = await parent
            .ConverterOf(new(target, child.Relation.Schema, IsTrial: true))
            .ConvertAsync([.. child.Files.Select(file => new Unopened(file))], basis, Folder, cancel);
        if (trial.Read.Failures is [SourceFailure failure, ..])
            throw new BadDataException($"{Printable.Escape(target.Title)}: {failure.Cause.Message}", failure.Cause);
        table.RequireStorable(SchemaAgreement.Grown(target, basis, basis, trial.Read.Schema)!, target.ReplacesSchema);
    }

    /// <summary>An overwrite has the lock by now, so the children of all that it replaces are known.</summary>
    private async Task PostAsync(Conversion conversion, long rewrite)
    {
        List<ChildRows> children =
        [
            .. conversion
                .Relations.Where(child => child.Files.Count > 0)
                .Select(child => new ChildRows(
                    NameOf(child),
                    child.Relation.Schema,
                    [.. child.Files.Select(file => StorePath.NameOf(file.Path))]
                )),
        ];
        IEnumerable<string> emptied = Replaces
            ? (await Family.ReadAsync(State)).Children.Select(child => child.Name)
            : [];
        children.AddRange([
            .. emptied
                .Except(children.Select(child => child.Name))
                .Select(name => new ChildRows(name, StructType.Empty, [])),
        ]);
        if (children.Count > 0)
            await _outbox.PostAsync(new(Run, rewrite, Replaces, children));
    }

    /// <summary>Most trials read no file, so one is looked up only when it is read.</summary>
    private sealed record Unopened(StagedFile File)
        : Split(File.Path, Version: "", File.Bytes, DateTimeOffset.UnixEpoch)
    {
        public override async Task<Stream> OpenAsync(
            IObjectStore store,
            long readAheadBytes,
            CancellationToken cancel
        ) =>
            await store.OpenAsync(
                await store.StatAsync(Path, cancel) ?? throw new ObjectChangedException(Path),
                readAheadBytes,
                cancel
            );
    }
}
