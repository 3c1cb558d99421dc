using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Sql.Native;
using Gluelet.Sql.Vectors;
using StructType = Gluelet.Types.StructType;

namespace Gluelet.Sql.Steps;

/// <summary>
/// Hands a result to a sink in order. While one thread fetches a chunk, the others copy and encode theirs.
/// </summary>
/// <param name="look">Sees each batch, on any thread.</param>
internal sealed class ResultCopy(QueryRows rows, VectorType type, StructType schema, IRowSink sink, Action<Batch> look)
{
    /// <summary>A name that several columns have, which no sink takes. Null if there is none.</summary>
    public static string? RepeatedName(StructType schema) =>
        schema
            .Fields.GroupBy(field => field.Name, StringComparer.OrdinalIgnoreCase)
            .FirstOrDefault(same => same.Count() > 1)
            ?.Key;

    public void Run(int threads, CancellationToken cancel) =>
        new OrderedPipeline<Work>(
            threads,
            () => new Worker(this, new(type, schema), sink.CreateEncoder()),
            cancel
        ).Run();

    private Work? Take() => rows.Fetch() is ResultChunk chunk ? new(chunk) : null;

    private void Process(Work work, StructCopier copier, IRowEncoder encoder)
    {
        ArrayData copied = work.Chunk.MoveTo(copier);
        Batch batch = new(schema, copied.Children, copied.Length);
        look(batch);
        work.Encoded = encoder.Encode(batch);
    }

    private void Deliver(Work work) => sink.Append(work.Encoded!);

    private sealed record Work(ResultChunk Chunk)
    {
        public EncodedRows? Encoded { get; set; }
    }

    private sealed class Worker(ResultCopy copy, StructCopier copier, IRowEncoder encoder) : IPipelineWorker<Work>
    {
        public Work? Take() => copy.Take();

        public void Process(Work item) => copy.Process(item, copier, encoder);

        public void Deliver(Work item) => copy.Deliver(item);
    }
}
