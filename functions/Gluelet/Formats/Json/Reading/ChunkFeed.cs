using System.Collections.Concurrent;
using Gluelet.Formats.Json.Decoding;
using Gluelet.Formats.Json.Framing;
using Gluelet.Storage;

namespace Gluelet.Formats.Json.Reading;

/// <summary>A chunk on its way through the pipeline.</summary>
internal sealed class ChunkWork(int source, Chunk chunk)
{
    public int Source => source;

    public Chunk Chunk => chunk;

    public bool EndsSource { get; set; }

    public int Lines { get; set; }

    public ChunkOutcome? Outcome { get; set; }

    public GlueletException? Failure { get; set; }
}

/// <summary>
/// The chunks of all sources, in turn. A source that cannot be read further ends in a chunk that holds the failure.
/// </summary>
internal sealed class ChunkFeed(SourceOpener opener, JsonOptions options, int threads) : IDisposable
{
    private readonly ConcurrentStack<Chunk> _spare = [];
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
            (_reader ??= Open()).Read(work.Chunk);
        }
        catch (GlueletException failure) when (failure is BadDataException or ObjectChangedException or RecordException)
        {
            work.Failure = failure;
        }
        work.EndsSource = work.Failure is not null || _reader!.IsAtEnd;
        if (work.EndsSource)
            MoveTo(_source + 1);
        return work;
    }

    public void Recycle(Chunk chunk)
    {
        if (chunk.Text.Array.Length <= 4 * options.ChunkBytes)
            _spare.Push(chunk);
    }

    public void Dispose() => _reader?.Dispose();

    private ChunkReader Open()
    {
        Stream stream = TextEncodings.OpenSource(opener.Open(_source), options.Encoding, threads);
        try
        {
            return new(stream, options);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private void MoveTo(int source)
    {
        _reader?.Dispose();
        (_reader, _source) = (null, source);
    }
}
