using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Gluelet.Execution;

namespace Gluelet.Tables.Writing;

/// <summary>
/// Memory for the rows of large partitions. In a virtual machine the first touch of a page costs more than encoding
/// what goes in it, so blocks are reused, and Linux is asked for a new one's pages in one call. Huge pages would be
/// slower: they come from memory that the host has taken back.
/// </summary>
internal sealed partial class BlockPool
{
    public const int BlockBytes = 1 << 20;

    private const int PopulateForWriting = 23;

    private readonly ConcurrentQueue<Memory<byte>> _idle = [];

    public long IdleBytes => (long)_idle.Count * BlockBytes;

    public Memory<byte> Rent() => _idle.TryDequeue(out Memory<byte> block) ? block : Allocate();

    /// <summary>Any thread may call it. A block that is never returned is collected.</summary>
    public void Return(Memory<byte> block) => _idle.Enqueue(block);

    private static unsafe byte[] Allocate()
    {
        byte[] block = Heap.Allocate<byte>(BlockBytes);
        if (!OperatingSystem.IsLinux())
            return block;

        // Where the kernel declines, each page comes when it is touched.
        fixed (byte* start = block)
            _ = Advise((nint)start & -Environment.SystemPageSize, BlockBytes, PopulateForWriting);
        return block;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nint length, int advice);
}
