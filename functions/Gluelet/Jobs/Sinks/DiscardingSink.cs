using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Sinks;

/// <summary>
/// The sink of a dry run. It answers as the table would after each commit, keeps only counts, and changes nothing.
/// </summary>
/// <param name="scratch">A folder for the staged files.</param>
internal sealed class DiscardingSink(Job job, ITable table, string scratch) : ISink
{
    private readonly Target _target = job.Target;
    private readonly List<StagedFile> _files = [];
    private TableSnapshot? _snapshot;

    public ITable Table => table;

    public Bookmark Bookmark { get; } = new ReadOnlyBookmark(table.State, job.Name, job.Bookmark, job.Fingerprint);

    public bool Appends => _target.Mode == SaveMode.Append;

    /// <summary>Whether the run would first bring back a dropped table.</summary>
    public bool RestoresTable { get; private set; }

    /// <summary>Whether the table holds data, in a mode that writes only where there is none.</summary>
    public bool IsRefused { get; private set; }

    public StructType? SchemaBefore { get; private set; }

    public StructType? SchemaAfter { get; private set; }

    public IReadOnlyList<StagedFile> Files => _files;

    public async Task RecoverAsync()
    {
        _snapshot = await table.ReadAsync(_target.ReplacesSchema);
        StructType? dropped = _target.ReplacesSchema ? null : await table.FindDroppedSchemaAsync();
        RestoresTable = dropped is not null;
        SchemaAfter = SchemaBefore = dropped ?? _snapshot.Schema;
    }

    public async Task<bool> OpenAsync()
    {
        if (Appends && await Bookmark.FindLossAsync(isThorough: true) is GlueletException lost)
        {
            await table.RequireOwnFormatAsync();
            throw lost;
        }
        IsRefused = _target.MayOnlyCreate && await table.HoldsDataAsync();
        return !IsRefused;
    }

    public async Task<StructType?> ReadSchemaAsync()
    {
        if (!Appends)
            await _snapshot!.RequireReplaceableAsync();
        return _target.ReplacesSchema ? null : SchemaAfter;
    }

    public IStaging Stage() => new Staging(this, table.State, scratch);

    public Task CloseAsync(Deadline deadline) => Task.CompletedTask;

    private CommitResult.Committed Discard(StructType? basis, Conversion conversion)
    {
        if (conversion.Files.Count == 0)
            return new(Schema: null);
        StructType schema = SchemaAgreement.Grown(_target, basis, basis, conversion.Read.Schema)!;
        _snapshot!.RequireStorable(schema, _target.ReplacesSchema);
        SchemaAfter = _snapshot.KeepsSchema ? SchemaAfter : schema;
        _files.AddRange(conversion.Files);
        return new(schema);
    }

    private sealed class Staging(DiscardingSink sink, TableState state, string folder) : ScratchStaging(state, folder)
    {
        public override Task<CommitResult> CommitAsync(JobProgress progress, StructType? basis, Conversion conversion)
        {
            Check(conversion.Files);
            return Task.FromResult<CommitResult>(sink.Discard(basis, conversion));
        }
    }
}
