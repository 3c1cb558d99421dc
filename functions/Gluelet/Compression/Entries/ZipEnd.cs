using System.Buffers.Binary;

namespace Gluelet.Compression.Entries;

/// <summary>
/// Checks the records that end a zip archive. .NET's reader ignores whatever follows them, may read only one of two
/// archives that were joined, and loads a directory of any size.
/// </summary>
internal static class ZipEnd
{
    private const int EndBytes = 22;
    private const int LocatorBytes = 20;
    private const int Zip64EndBytes = 56;

    /// <summary>Returns the most bytes that the directory can have.</summary>
    public static long Check(Stream zip)
    {
        long tailStart = Math.Max(0, zip.Length - (LocatorBytes + EndBytes + ushort.MaxValue));
        ReadOnlySpan<byte> tail = Read(zip, tailStart, (int)(zip.Length - tailStart));
        int at = tail.LastIndexOf("PK\u0005\u0006"u8);
        if (at < 0 || tail.Length - at < EndBytes)
            throw ArchiveFaults.Cut("zip");
        ReadOnlySpan<byte> end = tail[at..];
        int commentEnd = EndBytes + BinaryPrimitives.ReadUInt16LittleEndian(end[20..]);
        if (commentEnd > end.Length)
            throw ArchiveFaults.Cut("zip");
        if (end[commentEnd..].ContainsAnyExcept(ArchiveInput.Padding))
            throw ArchiveFaults.UnstoredValue("zip");

        long size = BinaryPrimitives.ReadUInt32LittleEndian(end[12..]);
        long start = BinaryPrimitives.ReadUInt32LittleEndian(end[16..]);
        if (at >= LocatorBytes && tail[(at - LocatorBytes)..].StartsWith("PK\u0006\a"u8))
        {
            long zip64Start = CheckZip64(zip, tail[(at - LocatorBytes)..], tailStart + at - LocatorBytes);
            return start == uint.MaxValue || start == zip64Start ? zip.Length - zip64Start : throw Misplaced();
        }

        return start + size == tailStart + at ? size : throw Misplaced();
    }

    /// <summary>Returns where the directory starts.</summary>
    private static long CheckZip64(Stream zip, ReadOnlySpan<byte> locator, long locatorStart)
    {
        long endStart = BinaryPrimitives.ReadInt64LittleEndian(locator[8..]);
        if (endStart < 0 || endStart > locatorStart - Zip64EndBytes)
            throw Misplaced();
        ReadOnlySpan<byte> end = Read(zip, endStart, Zip64EndBytes);
        // The record's length leaves out its signature and the length itself.
        long length = 12 + BinaryPrimitives.ReadInt64LittleEndian(end[4..]);
        long start = BinaryPrimitives.ReadInt64LittleEndian(end[48..]);
        return endStart + length == locatorStart && start >= 0 && start <= endStart ? start : throw Misplaced();
    }

    private static byte[] Read(Stream zip, long start, int count)
    {
        byte[] bytes = new byte[count];
        zip.Position = start;
        zip.ReadExactly(bytes);
        return bytes;
    }

    private static BadDataException Misplaced() =>
        ArchiveFaults.Damaged("zip", "its directory is not where its end says. It may be several archives, or a part");
}
