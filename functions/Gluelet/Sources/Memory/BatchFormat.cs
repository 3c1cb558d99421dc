using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Sources.Memory;

/// <summary>Arrow batches of one schema. Its size counts rows.</summary>
internal sealed record BatchSplit(IReadOnlyList<Batch> Batches)
    : Split(
        MemorySource.Name,
        Version: "",
        Math.Max(1, Batches.Sum(batch => (long)batch.Length)),
        DateTimeOffset.UtcNow
    )
{
    public StructType Schema { get; } =
        Batches.Select(batch => batch.Schema).Distinct().ToList() switch
        {
            [] => StructType.Empty,
            [StructType only] => only,
            List<StructType> many => throw new InvalidJobException(
                $"the batches must have one schema, but there is {Printable.Excerpt(many[0].ToString())} and "
                    + $"{Printable.Excerpt(many[1].ToString())}"
            ),
        };

    public override Task<Stream> OpenAsync(IObjectStore store, long readAheadBytes, CancellationToken cancel) =>
        throw new NotSupportedException("Batches have no bytes to read.");
}

/// <summary>Reads a <see cref="BatchSplit"/>.</summary>
internal sealed class BatchFormat : ISourceFormat
{
    /// <summary>The writer's memory is bounded only while its batches are small.</summary>
    private const int RowsPerBatch = 8192;

    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        BatchSplit split = (BatchSplit)request.Sources.Single();

        // The calling program chose the names.
        StructType schema = split.Schema.AsDeclared();
        sink.TrySetSchema(schema);
        IRowEncoder encoder = sink.CreateEncoder();
        foreach (Batch batch in split.Batches)
        {
            foreach (int[] rows in Enumerable.Range(0, batch.Length).Chunk(RowsPerBatch))
                sink.Append(encoder.Encode(batch.Take(rows) with { Schema = schema }));
        }

        return new(schema, new() { Rows = split.Batches.Sum(batch => (long)batch.Length) }, [], []);
    }
}
