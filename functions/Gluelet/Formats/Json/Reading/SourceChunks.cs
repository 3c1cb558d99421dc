using Gluelet.Compression;
using Gluelet.Formats.Json.Framing;
using Gluelet.Storage;

namespace Gluelet.Formats.Json.Reading;

/// <summary>The chunks of one object, in turn. One that cannot be read further ends in a chunk that holds the failure.</summary>
internal sealed class SourceChunks(Func<Stream> open, JsonOptions options, UnpackOptions unpacking) : IDisposable
{
    private Unpacker? _files;
    private ChunkReader? _reader;

    /// <inheritdoc cref="ChunkReader.FirstChunkBytes"/>
    public int? FirstChunkBytes { get; init; }

    public void Read(ChunkWork work)
    {
        try
        {
            ReadOrThrow(work);
        }
        catch (GlueletException failure) when (failure is BadDataException or ObjectChangedException or RecordException)
        {
            work.Entry = _files?.Name ?? default;
            work.Failure = failure;
            work.EndsSource = true;
        }

        if (work.EndsSource)
            Dispose();
    }

    public void Dispose()
    {
        _reader?.Dispose();
        _files?.Dispose();
        (_reader, _files) = (null, null);
    }

    private void ReadOrThrow(ChunkWork work)
    {
        bool hasFile = _files is not null;
        _files ??= new(open(), unpacking);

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

    private ChunkReader Open(Stream file) =>
        new(TextEncodings.OpenAsUtf8(file, options.Encoding), options) { FirstChunkBytes = FirstChunkBytes };
}
