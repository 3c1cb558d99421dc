using Gluelet.Columns;
using Gluelet.Compression.Blocks;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>What the encoders of one thread share, for one stripe.</summary>
internal sealed class Packing(OrcOptions options, StripeZone zone) : IDisposable
{
    public OrcOptions Options => options;

    public StripeZone Zone => zone;

    public BlockPacker Packer { get; } = new(OrcRules.BlockCodecOf(options.Codec)!.Value);

    public void Dispose() => Packer.Dispose();
}

/// <summary>A finished stream.</summary>
internal sealed record StoredStream(StreamKind Kind, List<byte[]> Chunks)
{
    public long Length => Chunks.Sum(chunk => (long)chunk.Length);
}

/// <summary>A stream of plain bytes, cut into chunks. It knows where a reader must seek for each row group.</summary>
internal class StreamOutput(StreamKind kind, Packing packing)
{
    private readonly List<byte[]> _chunks = [];
    private long _storedBytes;

    /// <summary>Call <see cref="Spill"/> after appending to it.</summary>
    public ByteBuffer Pending { get; } = new();

    public List<long[]> GroupStarts { get; } = [];

    /// <summary>How far a reader must go on from the byte that it has sought. A run ends with its group.</summary>
    protected virtual long[] Skips => [];

    private bool IsCompressed => packing.Options.Codec is not OrcCodec.None;

    public static StoredStream Of(StreamKind kind, ReadOnlySpan<byte> bytes, Packing packing)
    {
        StreamOutput output = new(kind, packing);
        output.Write(bytes);
        return output.Finish();
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        // A huge value is not copied whole.
        for (int count; !bytes.IsEmpty; bytes = bytes[count..])
        {
            count = Math.Min(bytes.Length, packing.Options.BlockBytes + 1 - Pending.Length);
            Pending.Append(bytes[..count]);
            Spill();
        }
    }

    /// <summary>A full chunk waits for one more byte, so no position lies past the stream's end.</summary>
    public void Spill()
    {
        int blockBytes = packing.Options.BlockBytes;
        if (Pending.Length <= blockBytes)
            return;
        Span<byte> rest = Pending.Written;
        for (; rest.Length > blockBytes; rest = rest[blockBytes..])
            Store(rest[..blockBytes]);
        rest.CopyTo(Pending.Array);
        Pending.Length = rest.Length;
    }

    public void StartGroup()
    {
        EndRun(isLast: false);
        Spill();
        GroupStarts.Add(
            IsCompressed ? [_storedBytes, Pending.Length, .. Skips] : [_storedBytes + Pending.Length, .. Skips]
        );
    }

    public StoredStream Finish()
    {
        EndRun(isLast: true);
        Spill();
        if (Pending.Length > 0)
            Store(Pending.Written);
        return new(kind, _chunks);
    }

    /// <summary>Encodes the values that wait.</summary>
    protected virtual void EndRun(bool isLast) { }

    private void Store(ReadOnlySpan<byte> plain)
    {
        ReadOnlySpan<byte> packed = packing.Packer.Pack(plain);
        bool isPlain = packed.Length >= plain.Length;
        ReadOnlySpan<byte> body = isPlain ? plain : packed;
        int header = (body.Length << 1) | (isPlain ? 1 : 0);
        _chunks.Add(IsCompressed ? [(byte)header, (byte)(header >> 8), (byte)(header >> 16), .. body] : [.. body]);
        _storedBytes += _chunks[^1].Length;
    }
}
