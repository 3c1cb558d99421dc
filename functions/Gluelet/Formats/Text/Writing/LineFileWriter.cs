using Gluelet.Compression;
using Gluelet.Storage;

namespace Gluelet.Formats.Text.Writing;

/// <summary>Writes text in order, while the next few blocks are being compressed.</summary>
internal sealed class LineFileWriter(byte[] header, OutputCodec codec, TaskScheduler scheduler, IUpload upload)
    : IFileWriter
{
    /// <summary>Two blocks of bzip2, and enough that gzip and zstd lose next to nothing by starting afresh.</summary>
    private const int BlockBytes = 1_700_000;

    public long Length { get; private set; }

    public long HeldBytes => 0;

    public async Task WriteGroupAsync(IReadOnlyList<Fragment> fragments)
    {
        Queue<Task<PooledBytes>> ahead = [];
        foreach (List<ReadOnlyMemory<byte>> block in Blocks(fragments, Length == 0 ? header : []))
        {
            ahead.Enqueue(
                Task.Factory.StartNew(
                    () => Compress(block),
                    CancellationToken.None,
                    TaskCreationOptions.None,
                    scheduler
                )
            );
            if (ahead.Count > scheduler.MaximumConcurrencyLevel)
                await WriteAsync(await ahead.Dequeue());
        }

        while (ahead.Count > 0)
            await WriteAsync(await ahead.Dequeue());
    }

    public Task EndAsync() => Task.CompletedTask;

    private static IEnumerable<List<ReadOnlyMemory<byte>>> Blocks(IReadOnlyList<Fragment> fragments, byte[] start)
    {
        List<ReadOnlyMemory<byte>> block = [start];
        long bytes = 0;
        foreach (Fragment fragment in fragments)
        {
            if (bytes > 0 && bytes + fragment.Bytes.Length > BlockBytes)
            {
                yield return block;
                (block, bytes) = ([], 0);
            }

            block.Add(fragment.Bytes);
            bytes += fragment.Bytes.Length;
        }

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
            foreach (ReadOnlyMemory<byte> block in bytes.Blocks)
                await upload.WriteAsync(block);
            Length += bytes.Length;
        }
    }
}
