using System.Collections.Concurrent;
using Gluelet.Columns;

namespace Gluelet.Tables.Writing;

/// <summary>A batch as fragments of its partitions, or the reason why it cannot be written.</summary>
/// <param name="spareBuffers">Its encoder's, which lend it one until <see cref="Release"/>.</param>
internal sealed class PartitionedRows(ConcurrentStack<ByteBuffer> spareBuffers) : EncodedRows
{
    /// <summary>A buffer that a huge record has stretched is not kept.</summary>
    private const int MaxSpareBytes = 8 << 20;

    public ByteBuffer Buffer { get; } = spareBuffers.TryPop(out ByteBuffer? spare) ? spare : new();

    public List<(string Folder, int Slot, Range Bytes, int Rows)> Parts { get; } = [];

    /// <summary>It counts only if the rows are appended: the reader may drop them and try another schema.</summary>
    public GlueletException? Failure { get; set; }

    public void Release()
    {
        Parts.Clear();
        Buffer.Clear();
        if (Buffer.Array.Length <= MaxSpareBytes)
            spareBuffers.Push(Buffer);
        else
            Buffer.Release();
    }
}
