using System.Collections.Concurrent;
using Gluelet.Compression;
using Gluelet.Compression.Entries;
using Gluelet.Execution;
using Gluelet.Formats.Json.Decoding;
using Gluelet.Formats.Json.Framing;
using Gluelet.Storage;

namespace Gluelet.Formats.Json.Reading;

/// <summary>A chunk on its way through the pipeline.</summary>
internal sealed class ChunkWork(int source, Chunk chunk)
{
    public int Source => source;

    public Chunk Chunk => chunk;

    public EntryName Entry { get; set; }

    /// <summary>Whether it ends an entry of an archive, or an object that has none.</summary>
    public bool EndsFile { get; set; }

    public bool EndsSource { get; set; }

    public int Lines { get; set; }

    public ChunkOutcome? Outcome { get; set; }

    public GlueletException? Failure { get; set; }
}

/// <summary>
/// The chunks of all sources, in turn. A source that cannot be read further ends in a chunk that holds the failure.
/// </summary>
internal sealed class ChunkFeed(SourceOpener opener, JsonOptions options, MemoryBudget budget) : IDisposable
{
    private readonly ConcurrentStack<Chunk> _spare = [];
    private readonly UnpackOptions _unpacking = UnpackOptions.For(
        budget,
        options.Limits.ArchiveEntries,
        options.Encoding
    );
    private Unpacker? _files;
    private ChunkReader? _reader;
    private int _source;
    private volatile int _firstWanted;

    /// <summary>Any thread may give up on the sources before this one.</summary>
    public void SkipTo(int source) => _firstWanted = Math.Max(_firstWanted, source);

    public ChunkWork? Take()
    {
        if (_source < _firstWanted)
            MoveTo(_firstWanted);
        if (_source >= opener.Sources.Count)
            return null;
        ChunkWork work = new(_source, _spare.TryPop(out Chunk? chunk) ? chunk : new());
        try
        {
            Read(work);
        }
        catch (GlueletException failure) when (failure is BadDataException or ObjectChangedException or RecordException)
        {
            work.Entry = _files?.Name ?? default;
            work.Failure = failure;
            work.EndsSource = true;
        }
        if (work.EndsSource)
            MoveTo(_source + 1);
        return work;
    }

    public void Recycle(Chunk chunk)
    {
        if (chunk.Text.Array.Length <= 4 * options.ChunkBytes)
            _spare.Push(chunk);
    }

    public void Dispose() => MoveTo(opener.Sources.Count);

    private void Read(ChunkWork work)
    {
        bool hasFile = _files is not null;
        _files ??= new(opener.Open(_source), _unpacking);
        // An archive without files reads as an empty object.
        _reader ??= Open(hasFile || _files.MoveNext() ? _files.Current : Stream.Null);
        work.Entry = _files.Name;
        _reader.Read(work.Chunk);
        if (!_reader.IsAtEnd)
            return;
        _reader.Dispose();
        _reader = null;
        work.EndsFile = true;
        work.EndsSource = !_files.MoveNext();
    }

    private ChunkReader Open(Stream file) => new(TextEncodings.OpenAsUtf8(file, options.Encoding), options);

    private void MoveTo(int source)
    {
        _reader?.Dispose();
        _files?.Dispose();
        (_reader, _files, _source) = (null, null, source);
    }
}
