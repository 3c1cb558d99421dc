using System.Security.Cryptography;
using System.Text;
using Gluelet.Columns;
using Gluelet.Compression.Blocks;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Formats.Avro.Writing;

/// <summary>Joins fragments, which are finished records, into blocks. The next few are compressed meanwhile.</summary>
/// <param name="metadata">With the schema's text, which goes into the header as it is.</param>
internal sealed class ContainerWriter(
    IReadOnlyDictionary<string, string> metadata,
    BlockCodec codec,
    WorkerPool workers,
    IUpload upload
) : IFileWriter
{
    private const int BlockBytes = 256 << 10;

    /// <summary>Random, since readers that split a file search for it, and no value may be made to hold it.</summary>
    private readonly byte[] _marker = RandomNumberGenerator.GetBytes(AvroContainer.MarkerBytes);

    public long Length { get; private set; }

    public long HeldBytes => 0;

    public async Task WriteGroupAsync(IReadOnlyList<Fragment> fragments)
    {
        if (Length == 0)
            await WriteAsync(Header());
        await foreach (ReadOnlyMemory<byte> block in workers.MapAsync(Blocks(fragments), Encode))
            await WriteAsync(block);
    }

    public Task EndAsync() => Length == 0 ? WriteGroupAsync([]) : Task.CompletedTask;

    private static IEnumerable<List<Fragment>> Blocks(IReadOnlyList<Fragment> fragments)
    {
        List<Fragment> block = [];
        long bytes = 0;
        foreach (Fragment fragment in fragments)
        {
            block.Add(fragment);
            if ((bytes += fragment.Bytes.Length) < BlockBytes)
                continue;
            yield return block;
            (block, bytes) = ([], 0);
        }

        if (block.Count > 0)
            yield return block;
    }

    private ReadOnlyMemory<byte> Header()
    {
        Dictionary<string, string> entries = new(metadata) { [AvroContainer.CodecKey] = AvroContainer.NameOf(codec) };
        ByteBuffer header = new();
        header.Append(AvroContainer.Magic);
        Varint.WriteSigned(entries.Count, header);
        foreach (string text in entries.SelectMany(entry => new[] { entry.Key, entry.Value }))
            DatumWriter.WriteBytes(Encoding.UTF8.GetBytes(text), header);
        Varint.WriteSigned(0, header);
        header.Append(_marker);
        return header.Memory;
    }

    private ReadOnlyMemory<byte> Encode(List<Fragment> fragments)
    {
        ByteBuffer plain = new();
        plain.Reserve(fragments.Sum(fragment => fragment.Bytes.Length));
        fragments.ForEach(fragment => plain.Append(fragment.Bytes.Span));
        using BlockPacker packer = new(codec);
        ReadOnlySpan<byte> packed = packer.Pack(plain.Written);
        byte[] checksum = codec is BlockCodec.Snappy ? AvroContainer.ChecksumOf(plain.Written) : [];

        ByteBuffer counts = new();
        Varint.WriteSigned(fragments.Sum(fragment => fragment.Rows), counts);
        Varint.WriteSigned(packed.Length + checksum.Length, counts);
        return (byte[])[.. counts.Written, .. packed, .. checksum, .. _marker];
    }

    private ValueTask WriteAsync(ReadOnlyMemory<byte> bytes)
    {
        Length += bytes.Length;
        return upload.WriteAsync(bytes);
    }
}
