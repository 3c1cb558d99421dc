using System.Collections.Concurrent;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>
/// Runs the encoding of all files on a bounded number of threads, and so with a bounded number of buffers.
/// </summary>
internal sealed class ChunkEncoderPool(ParquetOptions options, int threads)
{
    private readonly TaskScheduler _scheduler = new ConcurrentExclusiveSchedulerPair(
        TaskScheduler.Default,
        threads
    ).ConcurrentScheduler;
    private readonly ConcurrentStack<ChunkEncoder> _idle = [];

    public ParquetOptions Options => options;

    public int Threads => threads;

    public Task<T> RunAsync<T>(Func<ChunkEncoder, T> work) =>
        Task.Factory.StartNew(
            () =>
            {
                ChunkEncoder encoder = _idle.TryPop(out ChunkEncoder? idle) ? idle : new(options);
                T result = work(encoder);
                if (!encoder.IsStretched)
                    _idle.Push(encoder);
                return result;
            },
            CancellationToken.None,
            TaskCreationOptions.None,
            _scheduler
        );
}
