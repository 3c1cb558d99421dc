using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Gluelet.Execution;

namespace Gluelet.Tables.Writing;

/// <summary>
/// Memory for the rows of large partitions. In a virtual machine the first touch of a page costs more than encoding
/// what goes in it, so blocks are reused, and are cut from slabs that Linux is asked to back with huge pages.
/// </summary>
internal sealed partial class BlockPool(long budgetBytes)
{
    public const int BlockBytes = 1 << 20;

    private const int HugePageBytes = 2 << 20;
    private const int AdviseHugePages = 14;

    /// <summary>Aligning a slab wastes a huge page, which is too much of a smaller one.</summary>
    private const int MinSlabBytes = 4 * HugePageBytes;

    private readonly int _slabBytes = HugePageBytes * (int)Math.Min(budgetBytes / 8 / HugePageBytes, 8);
    private readonly ConcurrentQueue<Memory<byte>> _idle = [];

    public long IdleBytes => (long)_idle.Count * BlockBytes;

    public Memory<byte> Rent()
    {
        Memory<byte> block;
        while (!_idle.TryDequeue(out block))
        {
            if (_slabBytes < MinSlabBytes)
                return Heap.Allocate<byte>(BlockBytes);
            AddSlab();
        }
        return block;
    }

    /// <summary>Any thread may call it. A block that is never returned is collected with its slab.</summary>
    public void Return(Memory<byte> block) => _idle.Enqueue(block);

    private void AddSlab()
    {
        byte[] slab = Heap.Allocate<byte>(_slabBytes + HugePageBytes, pinned: true);
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(slab, 0);
        int aligned = (int)(-address & (HugePageBytes - 1));

        // Where the kernel declines, ordinary pages serve.
        if (OperatingSystem.IsLinux())
            _ = Advise(address + aligned, _slabBytes, AdviseHugePages);
        for (int at = 0; at < _slabBytes; at += BlockBytes)
            _idle.Enqueue(slab.AsMemory(aligned + at, BlockBytes));
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nint length, int advice);
}
