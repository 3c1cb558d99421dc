using System.IO.Compression;
using System.IO.Hashing;
using Gluelet.Storage;

namespace Gluelet.Compression.Entries;

/// <summary>A zip entry's content. <see cref="ZipArchive"/> checks neither its length nor its checksum.</summary>
internal sealed class ZipEntryStream(ZipArchiveEntry entry, Stream content) : ReadOnlyStream
{
    private readonly Crc32 _crc = new();
    private long _length;

    public override int Read(Span<byte> buffer)
    {
        int count;
        try
        {
            count = content.Read(buffer);
        }
        catch (Exception failure) when (ZipEntries.IsDamage(failure))
        {
            throw ArchiveFaults.Undecodable("zip");
        }

        _crc.Append(buffer[..count]);
        _length += count;
        bool hasEnded = count == 0 && !buffer.IsEmpty;
        if (hasEnded && (_length != entry.Length || _crc.GetCurrentHashAsUInt32() != entry.Crc32))
            throw ArchiveFaults.Undecodable("zip");
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            content.Dispose();
        base.Dispose(disposing);
    }
}
