using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Tables.Writing;

/// <summary>
/// Sorts rows into partitions and writes them as staged files. Rows wait in memory for as long as the budget allows,
/// which gives few and large files, and lets the schema widen until the first write.
/// </summary>
internal sealed class TableWriter(
    Target target,
    IObjectStore store,
    string stagingFolder,
    WriteLimits limits,
    CancellationToken cancel
) : ITableWriter
{
    private readonly long _groupBytes = Math.Min(target.Format.GroupBytes, limits.GroupBytes);
    private const int HugeBatchBytes = 24 << 20;

    private PendingRows _pending = new(limits.RowBytes);
    private PartitionColumns? _columns;
    private IFileSchema? _fileSchema;

    /// <summary>Null until the first rows leave memory, which fixes the schema.</summary>
    private FileStager? _stager;

    /// <summary>
    /// Why the fixed schema cannot be written. It is not thrown before the end, as the reader may yet start again with
    /// a wider one.
    /// </summary>
    private string? _problem;

    public TableWriter(
        Target target,
        IObjectStore store,
        string stagingFolder,
        MemoryBudget budget,
        CancellationToken cancel
    )
        : this(target, store, stagingFolder, WriteLimits.Of(budget), cancel) { }

    public IRowEncoder CreateEncoder() => new PartitioningEncoder(target, target.Format.CreateEncoder());

    public bool TrySetSchema(StructType schema)
    {
        if (schema.Equals(_columns?.Schema))
            return true;
        if (_stager is not null)
            return false;
        PartitionColumns columns = new(schema, target.PartitionKeys);
        IFileSchema? fileSchema =
            _pending.Bytes == 0
                ? target.Format.CreateSchema(columns.Data, limits.Threads)
                : _fileSchema!.TryWiden(columns.Data);
        if (fileSchema is null)
            return false;
        (_columns, _fileSchema) = (columns, fileSchema);
        return true;
    }

    public void Append(EncodedRows rows)
    {
        cancel.ThrowIfCancellationRequested();
        PartitionedRows partitioned = (PartitionedRows)rows;
        if (partitioned.Failure is not null)
            throw partitioned.Failure;
        // A page holds at least one whole value, so a huge one takes several times its size to write. It is written
        // alone, and at once.
        bool isHuge = partitioned.Buffer.Memory.Length > HugeBatchBytes;
        string[] hugeFolders = isHuge ? [.. partitioned.Parts.Select(part => part.Folder)] : [];
        foreach ((string folder, _, Range bytes, int count) in partitioned.Parts)
        {
            PendingPartition partition = _pending.Add(
                folder,
                new(partitioned.Buffer.Memory[bytes], count, _fileSchema!.Version)
            );
            if (!isHuge && partition.FullBytes >= _groupBytes)
                WriteAndMakeRoom(folder);
            else if (!isHuge && HasRunToCondense(partition))
                _pending.Condense(partition, _fileSchema, mostUnderWay: 4 * limits.Threads);
        }

        partitioned.Release();
        Array.ForEach(hugeFolders, WriteAndMakeRoom);
        while (isHuge && _stager!.Blocker(room: 0) is Task write)
            write.GetAwaiter().GetResult();
        _pending.DropSurplusBlocks();
        if (_pending.Bytes > limits.StartWritingBytes)
            _pending.EndRuns();
        if (_pending.Bytes > limits.StartWritingBytes)
        {
            // Many partitions go for one sort, so that time stays linear in their number.
            foreach (string folder in _pending.LargestFirst().TakeWhile(_ => _pending.Bytes > limits.StopWritingBytes))
                WriteAndMakeRoom(folder);
        }

        MakeRoom();
    }

    public void Reset()
    {
        FileStager? stager = _stager;
        (_pending, _stager, _problem) = (new(limits.RowBytes), null, null);
        if (stager is not null)
            Task.Run(() => DiscardAsync(stager), CancellationToken.None).GetAwaiter().GetResult();
    }

    public async Task<IReadOnlyList<StagedFile>> CompleteAsync()
    {
        if (_stager is null && _pending.Bytes == 0)
            return [];
        await _pending.WhenRunsEndAsync();
        FileStager stager = FixSchema();
        if ((_columns!.WrongKey ?? _problem) is string problem)
            throw new GlueletException(problem);

        foreach (string folder in stager.OpenFolders)
            await WriteLastAsync(stager, folder);
        stager.CloseFiles();
        foreach (string folder in _pending.LargestFirst())
            await WriteLastAsync(stager, folder);
        await stager.DrainAsync();
        return stager.Files;
    }

    /// <summary>Abandons the uploads that are still open. Complete files stay in the staging folder.</summary>
    public async ValueTask DisposeAsync()
    {
        _pending = new(limits.RowBytes);
        if (_stager is not null)
            await _stager.AbandonAsync();
    }

    /// <summary>A small group is written soon anyway, and a run of huge records would take too much memory.</summary>
    private bool HasRunToCondense(PendingPartition partition) =>
        _fileSchema!.CondensedRunBytes is long bytes
        && partition.IsWorthCondensing
        && partition.RunBytes >= bytes
        && partition.RunBytes <= 2 * bytes
        && _groupBytes > 4 * bytes;

    private FileStager FixSchema()
    {
        if (_stager is null)
        {
            _problem = _columns!.MissingColumn ?? _fileSchema!.Problem;
            _stager = new(_fileSchema!, store, new(stagingFolder, target.Format.Suffix), limits, cancel);
        }

        return _stager;
    }

    private void WriteAndMakeRoom(string folder)
    {
        FileStager stager = FixSchema();
        if (_pending.Take(folder) is PendingPartition rows && _problem is null)
            stager.Write(rows, isLast: false);
        MakeRoom();
    }

    private void MakeRoom()
    {
        Heap.KeepRoom();
        while (_stager?.Blocker(limits.RowBytes - _pending.Bytes) is Task write)
            write.GetAwaiter().GetResult();
    }

    private async Task WriteLastAsync(FileStager stager, string folder)
    {
        Heap.KeepRoom();
        if (_pending.Take(folder) is PendingPartition rows)
            stager.Write(rows, isLast: true);
        while (stager.Blocker(limits.RowBytes - _pending.Bytes) is Task write)
            await write;
    }

    private async Task DiscardAsync(FileStager stager)
    {
        await stager.AbandonAsync();
        foreach (int[] numbers in Enumerable.Range(0, stager.Files.Count).Chunk(10_000))
            await store.DeleteAsync(Array.ConvertAll(numbers, stager.Files.PathOf), cancel);
    }
}
