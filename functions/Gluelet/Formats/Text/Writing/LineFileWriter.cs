using Gluelet.Compression;
using Gluelet.Storage;

namespace Gluelet.Formats.Text.Writing;

/// <summary>Writes text in order, while the next few pieces are being compressed.</summary>
internal sealed class LineFileWriter(byte[] header, OutputCodec codec, TaskScheduler scheduler, IUpload upload)
    : IFileWriter
{
    /// <summary>Two blocks of bzip2, and enough that gzip and zstd lose next to nothing by starting afresh.</summary>
    private const int PieceBytes = 1_700_000;

    public long Length { get; private set; }

    public long HeldBytes => 0;

    public async Task WriteGroupAsync(IReadOnlyList<Fragment> fragments)
    {
        Queue<Task<PooledBytes>> ahead = [];
        foreach (List<ReadOnlyMemory<byte>> piece in Pieces(fragments, Length == 0 ? header : []))
        {
            ahead.Enqueue(
                Task.Factory.StartNew(
                    () => Compress(piece),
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

    private static IEnumerable<List<ReadOnlyMemory<byte>>> Pieces(IReadOnlyList<Fragment> fragments, byte[] start)
    {
        List<ReadOnlyMemory<byte>> piece = [start];
        long bytes = 0;
        foreach (Fragment fragment in fragments)
        {
            if (bytes > 0 && bytes + fragment.Bytes.Length > PieceBytes)
            {
                yield return piece;
                (piece, bytes) = ([], 0);
            }

            piece.Add(fragment.Bytes);
            bytes += fragment.Bytes.Length;
        }

        yield return piece;
    }

    private PooledBytes Compress(List<ReadOnlyMemory<byte>> piece)
    {
        PooledBytes output = new();
        using Stream? archive = codec.Open?.Invoke(output);
        foreach (ReadOnlyMemory<byte> text in piece)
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
