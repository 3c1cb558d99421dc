using System.Collections.Concurrent;
using Gluelet.Execution;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>
/// Runs the encoding of all files on a bounded number of threads, and so with a bounded number of buffers.
/// </summary>
internal sealed class ChunkEncoderPool(ParquetOptions options, int threads)
{
    private readonly WorkerPool _workers = new(threads);
    private readonly ConcurrentStack<ChunkEncoder> _idle = [];

    public ParquetOptions Options => options;

    public int Threads => threads;

    public Task<T> RunAsync<T>(Func<ChunkEncoder, T> work) =>
        _workers.RunAsync(() =>
        {
            ChunkEncoder encoder = _idle.TryPop(out ChunkEncoder? idle) ? idle : new(options);
            T result = work(encoder);
            if (!encoder.IsStretched)
                _idle.Push(encoder);
            return result;
        });
}
