using System.Runtime.CompilerServices;
using System.Threading.Channels;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Execution;

namespace Gluelet;

/// <summary>Hands the batches of a read that blocks to a caller that awaits them, two ahead at most.</summary>
internal static class ArrowStream
{
    /// <param name="read">
    /// Gives its first argument batches that may be kept. The token stops it when the caller does.
    /// </param>
    public static async IAsyncEnumerable<RecordBatch> Of(
        Action<Action<Batch>, CancellationToken> read,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        using CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        Channel<Batch> batches = Channel.CreateBounded<Batch>(2);
        Task reading = Concurrently.OnOwnThreadAsync(() => read(Offer, stop.Token), stop.Token);
        Task ended = reading.ContinueWith(_ => batches.Writer.Complete(), TaskScheduler.Default);
        try
        {
            await foreach (Batch batch in batches.Reader.ReadAllAsync(cancel))
                yield return new(
                    new(((Apache.Arrow.Types.StructType)ArrowTypes.From(batch.Schema)).Fields, null),
                    batch.Columns.Select(ArrowArrayFactory.BuildArray),
                    batch.Length
                );
            await reading;
        }
        finally
        {
            await stop.CancelAsync();
            await ended;
        }

        void Offer(Batch batch) => batches.Writer.WriteAsync(batch, stop.Token).AsTask().GetAwaiter().GetResult();
    }
}
