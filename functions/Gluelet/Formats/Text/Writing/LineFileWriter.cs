using Gluelet.Compression;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Formats.Text.Writing;

/// <summary>Writes text in order, while the next few blocks are being compressed.</summary>
internal sealed class LineFileWriter(byte[] header, OutputCodec codec, WorkerPool workers, IUpload upload) : IFileWriter
{
    private readonly IArchiveJoiner? _joiner = codec.CreateJoiner?.Invoke();
    private bool _hasHeader;

    public long Length { get; private set; }

    public long HeldBytes => 0;

    public async Task WriteGroupAsync(IReadOnlyList<Fragment> fragments)
    {
        IEnumerable<ReadOnlyMemory<byte>> texts = fragments
            .Select(fragment => fragment.Bytes)
            .Prepend(_hasHeader ? [] : header);
        _hasHeader = true;
        await foreach (PooledBytes bytes in workers.MapAsync(Blocks(texts), Compress))
            await WriteAsync(bytes);
    }

    public async Task EndAsync()
    {
        if (_joiner is not null)
            await WriteAsync(_joiner.End());
    }

    private IEnumerable<List<ReadOnlyMemory<byte>>> Blocks(IEnumerable<ReadOnlyMemory<byte>> texts)
    {
        List<ReadOnlyMemory<byte>> block = [];
        int room = codec.PieceBytes;
        foreach (ReadOnlyMemory<byte> text in texts)
        {
            for (ReadOnlyMemory<byte> rest = text; !rest.IsEmpty; rest = rest[block[^1].Length..])
            {
                if (room == 0)
                {
                    yield return block;
                    (block, room) = ([], codec.PieceBytes);
                }

                block.Add(rest[..Math.Min(room, rest.Length)]);
                room -= block[^1].Length;
            }
        }

        if (block.Count > 0)
            yield return block;
    }

    private PooledBytes Compress(List<ReadOnlyMemory<byte>> block)
    {
        PooledBytes output = new();
        using Stream? archive = codec.Open?.Invoke(output);
        foreach (ReadOnlyMemory<byte> text in block)
            (archive ?? output).Write(text.Span);
        return output;
    }

    private async Task WriteAsync(PooledBytes bytes)
    {
        using (bytes)
        {
            IEnumerable<ReadOnlyMemory<byte>> parts = _joiner is null
                ? bytes.Blocks
                : [_joiner.Add([.. bytes.Blocks.SelectMany(block => block.ToArray())])];
            foreach (ReadOnlyMemory<byte> part in parts)
                await WriteAsync(part);
        }
    }

    private ValueTask WriteAsync(ReadOnlyMemory<byte> bytes)
    {
        Length += bytes.Length;
        return upload.WriteAsync(bytes);
    }
}
