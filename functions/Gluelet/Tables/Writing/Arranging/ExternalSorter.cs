using System.Runtime.InteropServices;
using Gluelet.Columns;
using Gluelet.Storage;

namespace Gluelet.Tables.Writing.Arranging;

/// <summary>
/// A stable sort of any number of records. What exceeds the budget waits as sorted runs in the staging folder,
/// because Lambda's disk is small and the repair of a dead run already sweeps there. Every member blocks.
/// </summary>
internal sealed class ExternalSorter(
    IObjectStore store,
    string stagingFolder,
    long budgetBytes,
    CancellationToken cancel
)
{
    private const int MaxMergedRuns = 16;
    private const int TransferBytes = 256 << 10;

    /// <summary>In the order of their records' arrival.</summary>
    private List<string> _runs = [];
    private SortBuffer _buffer = new();
    private int _started;

    /// <param name="record">It starts with a framed key.</param>
    public void Add(ReadOnlySpan<byte> record)
    {
        _buffer.Add(record);
        if (_buffer.Bytes <= budgetBytes)
            return;
        _runs.Add(WriteRun(_buffer.Sorted()));
        _buffer.Clear();
    }

    /// <summary>Each record is valid until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> Sorted()
    {
        if (_runs.Count == 0)
            return _buffer.Sorted();
        _runs.Add(WriteRun(_buffer.Sorted()));
        _buffer = new();
        while (_runs.Count > MaxMergedRuns)
            _runs = [.. _runs.Chunk(MaxMergedRuns).Select(runs => runs is [string alone] ? alone : Combine(runs))];
        return Merge([.. _runs]);
    }

    /// <summary>Forgets every record, and deletes the runs.</summary>
    public void Clear()
    {
        if (_runs.Count > 0)
            store.DeleteAsync(_runs, cancel).GetAwaiter().GetResult();
        (_runs, _buffer) = ([], new());
    }

    private string Combine(string[] runs)
    {
        string combined = WriteRun(Merge(runs));
        store.DeleteAsync(runs, cancel).GetAwaiter().GetResult();
        return combined;
    }

    /// <summary>
    /// A run is framed records and then an empty frame, so that one that is cut cannot pass for whole.
    /// </summary>
    private string WriteRun(IEnumerable<ReadOnlyMemory<byte>> records)
    {
        string path = $"{stagingFolder}run-{_started++}.tmp";
        IUpload upload = store.Create(path, cancel);
        try
        {
            ByteBuffer output = new();
            foreach (ReadOnlyMemory<byte> record in records.Append(ReadOnlyMemory<byte>.Empty))
            {
                Framed.Append(output, record.Span);
                if (output.Length < TransferBytes && !record.IsEmpty)
                    continue;
                cancel.ThrowIfCancellationRequested();
                upload.WriteAsync(output.Memory).AsTask().GetAwaiter().GetResult();
                output.Clear();
            }

            upload.CompleteAsync().GetAwaiter().GetResult();
            return path;
        }
        finally
        {
            upload.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
    }

    private IEnumerable<ReadOnlyMemory<byte>> ReadRun(string path)
    {
        StoredObject run = store.StatAsync(path, cancel).GetAwaiter().GetResult()
            ?? throw new GlueletException(
                $"{Printable.Escape(path)} was deleted while the job was running. Run the job again"
            );
        using BufferedStream input = new(
            store.OpenAsync(run, budgetBytes / 2 / MaxMergedRuns, cancel).GetAwaiter().GetResult(),
            TransferBytes / 4
        );
        ByteBuffer record = new();
        while (true)
        {
            input.ReadExactly(record.Reset<byte>(sizeof(int)));
            int length = MemoryMarshal.Read<int>(record.Written);
            if (length == 0)
                yield break;
            input.ReadExactly(record.Reset<byte>(length));
            yield return record.Memory;
        }
    }

    private IEnumerable<ReadOnlyMemory<byte>> Merge(string[] runs)
    {
        IEnumerator<ReadOnlyMemory<byte>>[] readers = Array.ConvertAll(runs, run => ReadRun(run).GetEnumerator());
        try
        {
            PriorityQueue<int, int> next = new(
                Comparer<int>.Create(
                    (a, b) =>
                        SortBuffer
                            .KeyOf(readers[a].Current.Span)
                            .SequenceCompareTo(SortBuffer.KeyOf(readers[b].Current.Span))
                            is not 0
                                and int order
                            ? order
                            : a - b
                )
            );
            next.EnqueueRange(
                Enumerable.Range(0, readers.Length).Where(run => readers[run].MoveNext()).Select(run => (run, run))
            );
            while (next.TryDequeue(out int run, out _))
            {
                yield return readers[run].Current;
                if (readers[run].MoveNext())
                    next.Enqueue(run, run);
            }
        }
        finally
        {
            foreach (IEnumerator<ReadOnlyMemory<byte>> reader in readers)
                reader.Dispose();
        }
    }
}
