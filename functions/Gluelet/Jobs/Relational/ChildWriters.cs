using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats.Orc.Writing;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Writing;
using Gluelet.Transforms.Relational;

namespace Gluelet.Jobs.Relational;

/// <summary>Writes one conversion's child rows as ORC, which keeps every type and is read without DuckDB.</summary>
/// <param name="limits">For all the children together.</param>
internal sealed class ChildWriters(ChildPlan plan, IObjectStore store, WriteLimits limits, CancellationToken cancel)
    : IChildSinks,
        IAsyncDisposable
{
    /// <summary>Children that show up late must still find some memory.</summary>
    private const int MinShares = 8;
    private const long MinRowBytes = MemoryBudget.Megabyte / 4;

    private readonly Dictionary<string, TableWriter> _writers = new(StringComparer.OrdinalIgnoreCase);
    private IReadOnlyList<Relation> _relations = [];

    public ChildPlan Plan => plan;

    public IRowSink SinkOf(string path, int children)
    {
        if (_writers.TryGetValue(path, out TableWriter? known))
            return known;

        // Each group is a file of its own, so that no child holds an upload open.
        WriteLimits share = limits with
        {
            RowBytes = Math.Max(MinRowBytes, limits.RowBytes / Math.Max(MinShares, 2 * children)),
            OpenFiles = 1,
            FileBytes = 1,
        };
        string folder = $"{plan.Folder}child{_writers.Count}-";
        return _writers[path] = new(new(folder, [], OrcTarget.ForStaging), store, folder, share, cancel);
    }

    public void Reset()
    {
        _relations = [];
        foreach (TableWriter writer in _writers.Values)
            writer.Reset();
    }

    public void Complete(IReadOnlyList<Relation> relations) => _relations = relations;

    public async Task<IReadOnlyList<StagedRelation>> FinishAsync()
    {
        List<StagedRelation> staged = [];
        foreach (Relation relation in _relations)
        {
            IReadOnlyList<StagedFile> files = relation.Owner is null
                ? []
                : await _writers[relation.Path].CompleteAsync();
            staged.Add(new(relation, files));
        }
        return staged;
    }

    public async ValueTask DisposeAsync()
    {
        foreach (TableWriter writer in _writers.Values)
            await writer.DisposeAsync();
    }
}
