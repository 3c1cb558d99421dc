using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Formats.Json.Decoding;
using Gluelet.Formats.Json.Framing;
using Gluelet.Formats.Json.Inference;
using Gluelet.Storage;

namespace Gluelet.Formats.Json.Reading;

/// <summary>One thread's tokeniser, decoders and encoder.</summary>
internal sealed class ChunkWorker(
    ReadPass pass,
    ChunkFeed feed,
    JsonOptions options,
    IReadOnlyList<Split> sources,
    IRowSink sink
) : IPipelineWorker<ChunkWork>
{
    private ChunkParser _parser = new(options);
    private IRowEncoder _encoder = sink.CreateEncoder();
    private ChunkWork? _parsed;
    private ChunkDecoder? _decoder;

    public ChunkWork? Take() => feed.Take();

    public bool IsLarge(ChunkWork item) => item.Chunk.Text.IsLarge;

    public void Process(ChunkWork item)
    {
        item.Unread?.Read(item);
        if (item.Failure is not null)
            return;
        try
        {
            item.Lines = item.Chunk.LinesBefore(item.Chunk.Text.Length);
            item.Outcome = Decode(item, pass.Plan);
        }
        catch (RecordException failure)
        {
            item.Failure = failure;
        }
    }

    public void Deliver(ChunkWork item)
    {
        using SourceChunks? unread = item.Unread;
        while (true)
        {
            pass.Deliver(item, this);
            ReleaseIfLarge(item);
            feed.Recycle(item.Chunk);
            if (unread is null || item.EndsSource || !pass.Wants(item.Source))
                return;
            item = new(item.Source, feed.SpareChunk()) { Unread = unread };
            Process(item);
        }
    }

    public ChunkOutcome Decode(ChunkWork work, ReadPlan plan)
    {
        Parse(work);
        if (_decoder?.Plan != plan)
            _decoder = new(_parser, options, plan);
        return _decoder.Decode(sources[work.Source], pass.KeepsRows ? _encoder : null);
    }

    /// <summary>
    /// Once a large chunk is encoded, its text and the buffers that it stretched make room for writing it.
    /// </summary>
    public void ReleaseIfLarge(ChunkWork work)
    {
        if (!IsLarge(work))
            return;
        (_parser, _decoder, _parsed, _encoder) = (new(options), null, null, sink.CreateEncoder());
        work.Chunk.Text.Release();
    }

    public void Show(ChunkWork work, SchemaInference inference)
    {
        Parse(work);
        inference.Learn(_parser.Tape, _parser.Found.Rows);
    }

    private void Parse(ChunkWork work)
    {
        if (_parsed == work)
            return;
        _parsed = null;
        _parser.Parse(work.Chunk);
        _parsed = work;
    }
}
