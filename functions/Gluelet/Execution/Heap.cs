namespace Gluelet.Execution;

/// <summary>
/// Under a heap limit, the collector can refuse a large array while it still holds free memory that it has set aside
/// for small objects. Only an aggressive collection gives that back.
/// </summary>
internal static class Heap
{
    /// <summary>What stayed in use after the last such collection.</summary>
    private static long s_keptBytes;

    /// <summary>Its content is unspecified.</summary>
    public static T[] Allocate<T>(int length)
        where T : unmanaged
    {
        try
        {
            return GC.AllocateUninitializedArray<T>(length);
        }
        catch (OutOfMemoryException)
        {
            GiveBack();
            return GC.AllocateUninitializedArray<T>(length);
        }
    }

    /// <summary>Keeps the heap clear of its limit, for the arrays that lists and libraries allocate. Call it often.</summary>
    public static void KeepRoom()
    {
        GCMemoryInfo last = GC.GetGCMemoryInfo();
        long limit = last.TotalAvailableMemoryBytes;
        long taken = Math.Max(last.TotalCommittedBytes, GC.GetTotalMemory(forceFullCollection: false));
        if (taken > limit - limit / 5 && taken > Volatile.Read(ref s_keptBytes) + limit / 10)
            GiveBack();
        else if (taken < limit / 2)
            Volatile.Write(ref s_keptBytes, 0);
    }

    public static void GiveBack()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        Volatile.Write(ref s_keptBytes, GC.GetGCMemoryInfo().TotalCommittedBytes);
    }
}
