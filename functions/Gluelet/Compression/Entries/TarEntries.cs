using System.Formats.Tar;
using Gluelet.Storage;

namespace Gluelet.Compression.Entries;

/// <summary>Lists a tar archive as it streams by.</summary>
internal static class TarEntries
{
    private const int MagicOffset = 257;

    public static bool Starts(ReadOnlySpan<byte> head) =>
        head.Length > MagicOffset
        && (head[MagicOffset..].StartsWith("ustar\0"u8) || head[MagicOffset..].StartsWith("ustar  \0"u8));

    public static IEnumerable<ArchiveEntry> Of(Stream content)
    {
        using ArchiveInput input = new(content, "tar");
        using LibraryFeed feed = new(input);
        using TarReader reader = new(feed, leaveOpen: true);
        while (TarHeaders.CheckNext(input))
        {
            TarEntry entry = Next(reader, feed) ?? throw input.Damaged("a header cannot be read");
            if (entry is PaxTarEntry pax && pax.ExtendedAttributes.Keys.Any(IsSparseAttribute))
                throw Sparse();
            Stream data = entry.DataStream ?? Stream.Null;
            yield return new(entry.Name, IsFile(entry) ? () => new Borrowed(data) : null);
            data.CopyTo(Stream.Null);
        }
    }

    private static TarEntry? Next(TarReader reader, LibraryFeed feed)
    {
        try
        {
            return reader.GetNextEntry();
        }
        catch (NotSupportedException failure) when (feed.IsDamage(failure))
        {
            throw Sparse();
        }
        catch (Exception failure) when (feed.IsDamage(failure))
        {
            return null;
        }
    }

    private static bool IsFile(TarEntry entry) =>
        entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile;

    private static bool IsSparseAttribute(string key) => key.StartsWith("GNU.sparse.", StringComparison.Ordinal);

    private static BadDataException Sparse() =>
        new("the tar archive holds a sparse file or a part of one. Make it again without --sparse and --multi-volume");

    /// <summary>Leaves the data open, so that what is left of it can be passed over.</summary>
    private sealed class Borrowed(Stream data) : ReadOnlyStream
    {
        public override int Read(Span<byte> buffer) => data.Read(buffer);
    }
}
