using System.Buffers.Binary;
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

    /// <summary>An object that the worker must read itself, from this chunk on.</summary>
    public SourceChunks? Unread { get; init; }

    public int Lines { get; set; }

    public ChunkOutcome? Outcome { get; set; }

    public GlueletException? Failure { get; set; }
}

/// <summary>The chunks of all sources, in turn.</summary>
internal sealed class ChunkFeed(SourceOpener opener, JsonOptions options, MemoryBudget budget) : IDisposable
{
    /// <summary>Most gzip objects of this size fit one chunk.</summary>
    private const int SmallGzipBytes = 192 << 10;

    /// <summary>The other threads wait while the schema is inferred from the first chunk.</summary>
    private const int FirstChunkBytes = 128 << 10;

    private readonly ConcurrentStack<Chunk> _spare = [];
    private readonly UnpackOptions _unpacking = UnpackOptions.For(
        budget,
        options.Limits.ArchiveEntries,
        options.Encoding
    );
    private SourceChunks? _current;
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
        if (_current is null)
        {
            (Func<Stream> open, bool isSmallGzip) = Open(_source);
            _current = new(open, options, _unpacking) { FirstChunkBytes = _source == 0 ? FirstChunkBytes : null };
            if (isSmallGzip)
            {
                // Workers take turns here, and so would unpack one object at a time.
                ChunkWork whole = new(_source++, SpareChunk()) { Unread = _current };
                _current = null;
                return whole;
            }
        }

        ChunkWork work = new(_source, SpareChunk());
        _current.Read(work);
        if (work.EndsSource)
            MoveTo(_source + 1);
        return work;
    }

    public Chunk SpareChunk() => _spare.TryPop(out Chunk? chunk) ? chunk : new();

    public void Recycle(Chunk chunk)
    {
        if (chunk.Text.Array.Length <= 4 * options.ChunkBytes)
            _spare.Push(chunk);
    }

    public void Dispose() => MoveTo(opener.Sources.Count);

    private (Func<Stream> Open, bool IsSmallGzip) Open(int source)
    {
        long size = opener.Sources[source].Size;
        if (size > SmallGzipBytes || opener.Sources.Count == 1)
            return (() => opener.Open(source), false);
        try
        {
            using Stream stored = opener.Open(source);
            byte[] content = new byte[size + 1];
            int length = stored.ReadAtLeast(content, content.Length, throwOnEndOfStream: false);
            return length == size
                ? (
                    () => new MemoryStream(content, 0, length),
                    GzipReader.Starts(content) && LastMemberFitsChunk(content.AsSpan(0, length))
                )
                : (() => opener.Open(source), false);
        }
        catch (GlueletException failure)
        {
            return (() => throw failure, false);
        }
    }

    /// <summary>A member ends with its unpacked size. The pipeline must see a huge record, to let it through alone.</summary>
    private bool LastMemberFitsChunk(ReadOnlySpan<byte> gzip) =>
        gzip.Length > sizeof(uint)
        && BinaryPrimitives.ReadUInt32LittleEndian(gzip[^sizeof(uint)..]) <= options.ChunkBytes;

    private void MoveTo(int source)
    {
        _current?.Dispose();
        (_current, _source) = (null, source);
    }
}
