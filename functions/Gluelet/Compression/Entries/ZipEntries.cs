using System.Collections.ObjectModel;
using System.IO.Compression;
using Gluelet.Storage;

namespace Gluelet.Compression.Entries;

/// <summary>
/// Lists a zip archive, from a copy. It cannot be read safely as it streams by: only the directory at its end says
/// which entries count, and a stored entry whose sizes follow its data has no end that can be found.
/// </summary>
internal static class ZipEntries
{
    /// <summary>How much more memory the list of entries takes than the directory has bytes.</summary>
    private const int DirectoryGrowth = 6;
    private const int UnixTypeMask = 0xF000;
    private const int UnixLinkType = 0xA000;

    public static bool Starts(ReadOnlySpan<byte> head) =>
        head.StartsWith("PK\u0003\u0004"u8) || head.StartsWith("PK\u0005\u0006"u8);

    public static IEnumerable<ArchiveEntry> Of(Stream content, DecoderMemory memory)
    {
        using Stream copy = Spool.Of(content, "a zip archive");
        long reserved = DirectoryGrowth * ZipEnd.Check(copy);
        memory.Reserve(reserved, "zip", "its list of entries");
        try
        {
            using ZipArchive zip = ReadDirectory(() => new ZipArchive(copy, ZipArchiveMode.Read, leaveOpen: true));
            ReadOnlyCollection<ZipArchiveEntry> entries = ReadDirectory(() => zip.Entries);
            RefuseDocument(zip);
            RefuseOverlaps(entries, copy.Length);
            foreach (ZipArchiveEntry entry in entries)
                yield return new(entry.FullName, IsFile(entry) ? () => Open(entry) : null);
        }
        finally
        {
            memory.Release(reserved);
        }
    }

    /// <summary>The library reads from the copy, so what it throws comes from the archive's bytes.</summary>
    public static bool IsDamage(Exception failure) =>
        failure is InvalidDataException or IOException or ArgumentException or OverflowException;

    private static T ReadDirectory<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (IsDamage(failure))
        {
            throw ArchiveFaults.Damaged("zip", "its directory cannot be read");
        }
    }

    /// <summary>A workbook is a zip archive of XML, whose lines would pass for CSV.</summary>
    private static void RefuseDocument(ZipArchive zip)
    {
        bool isOffice = zip.GetEntry("[Content_Types].xml") is not null;
        bool isOpenDocument = zip.GetEntry("mimetype") is not null && zip.GetEntry("content.xml") is not null;
        if (isOffice || isOpenDocument)
            throw new BadDataException("it is a workbook or another office document. Save it as CSV");
    }

    /// <summary>Entries that share their data make a small file unpack without end.</summary>
    private static void RefuseOverlaps(IEnumerable<ZipArchiveEntry> entries, long archiveBytes)
    {
        long left = archiveBytes;
        foreach (ZipArchiveEntry entry in entries)
        {
            if (entry.CompressedLength < 0 || entry.CompressedLength > left)
                throw ArchiveFaults.Damaged("zip", "its entries claim more bytes than it has");
            left -= entry.CompressedLength;
        }
    }

    private static bool IsFile(ZipArchiveEntry entry)
    {
        bool isFolder = entry.Length == 0 && entry.FullName is [.., '/' or '\\'];
        // No checksum covers the type. A link's target is never compressed, which confirms it.
        bool isLink =
            ((entry.ExternalAttributes >> 16) & UnixTypeMask) == UnixLinkType && entry.CompressedLength == entry.Length;
        return !isFolder && !isLink;
    }

    private static ZipEntryStream Open(ZipArchiveEntry entry)
    {
        if (entry.IsEncrypted)
            throw new BadDataException("it is encrypted. Make the zip archive again without a password");
        try
        {
            return new(entry, entry.Open());
        }
        catch (Exception failure) when (IsDamage(failure))
        {
            throw new BadDataException("it is damaged, or compressed by a method other than Deflate and Deflate64");
        }
    }
}
