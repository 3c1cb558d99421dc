using Gluelet.Compression.Entries;
using Gluelet.Storage;

namespace Gluelet.Compression;

/// <summary>
/// The files that an object holds, in turn: the object itself, or the entries of its zip and tar archives. Moving and
/// reading throw <see cref="BadDataException"/> for a cut or damaged archive, so what was read counts only once
/// <see cref="MoveNext"/> has returned false. Each file must be read to its end.
/// </summary>
internal sealed class Unpacker : IDisposable
{
    private const int MaxDepth = 4;

    private readonly Stream _raw;
    private readonly UnpackOptions _options;
    private readonly DecoderMemory _memory;
    private readonly IEnumerator<Stream> _files;
    private int _entries;

    /// <param name="raw">The unpacker owns it.</param>
    public Unpacker(Stream raw, UnpackOptions options)
    {
        _raw = raw;
        _options = options;
        _memory = new(options.MemoryBytes);
        _files = FilesIn(raw, depth: 0).GetEnumerator();
    }

    public Stream Current => _files.Current;

    /// <summary>The entry that is being read, or in which <see cref="MoveNext"/> failed.</summary>
    public EntryName Name { get; private set; }

    public bool MoveNext() => _files.MoveNext();

    public void Dispose()
    {
        _files.Dispose();
        _raw.Dispose();
    }

    /// <summary>Hidden as in a folder. The dots of "./a.json" and "../a.json" hide nothing.</summary>
    private static bool IsHidden(string name) =>
        name.Split('/', '\\').Any(part => part is not ("." or "..") && StorePath.IsHidden(part));

    private IEnumerable<Stream> FilesIn(Stream packed, int depth)
    {
        using Stream owned = packed;
        PeekedStream content = new(packed, Decompression.HeadBytes);
        foreach (Stream file in Unwrap(content, depth) ?? [content])
            yield return file;
    }

    /// <summary>Null if it is no archive.</summary>
    private IEnumerable<Stream>? Unwrap(PeekedStream content, int depth)
    {
        // A tar archive starts with a name, which may look like anything.
        if (TarEntries.Starts(content.Head))
            return FilesOf(TarEntries.Of(content), Deeper(depth));
        if (ZipEntries.Starts(content.Head))
            return FilesOf(ZipEntries.Of(content, _memory), Deeper(depth));
        if (Decompression.DecoderFor(content, _options, _memory) is not Func<Stream> open)
            return null;
        int inner = Deeper(depth);
        return FilesIn(open(), inner);
    }

    private static int Deeper(int depth) =>
        depth < MaxDepth
            ? depth + 1
            : throw new BadDataException(
                $"it is compressed or archived more than {MaxDepth} times over, which is the limit. Unpack it first"
            );

    private IEnumerable<Stream> FilesOf(IEnumerable<ArchiveEntry> entries, int depth)
    {
        EntryName archive = Name;
        string? firstHidden = null;
        bool hasVisible = false;
        foreach (ArchiveEntry entry in entries)
        {
            CountEntry();
            if (entry.Open is null)
                continue;
            if (IsHidden(entry.Name))
            {
                firstHidden ??= entry.Name;
                continue;
            }

            hasVisible = true;
            Name = archive.Then(entry.Name);
            foreach (Stream file in FilesIn(entry.Open(), depth))
                yield return file;
            Name = archive;
        }

        // To add no rows in silence would hide that the data was passed over.
        if (!hasVisible && firstHidden is not null)
            throw new BadDataException(
                $"the archive holds only hidden files, such as '{Printable.Excerpt(firstHidden)}'. "
                    + "Names that start with a dot or an underscore are passed over"
            );
    }

    private void CountEntry()
    {
        if (++_entries > _options.MaxEntries)
            throw new BadDataException(
                $"the object has more than {_options.MaxEntries:N0} entries, which is the limit. "
                    + "Raise maxArchiveEntries if that is intended"
            );
    }
}
