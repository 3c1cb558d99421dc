using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Types;

namespace Gluelet.Sources.Memory;

/// <summary>Batches in memory, as a format that reads no object.</summary>
internal sealed class BatchSource(IReadOnlyList<Batch> batches) : ISourceFormat
{
    /// <summary>The writer's memory is bounded only while its batches are small.</summary>
    private const int RowsPerBatch = 8192;

    private readonly StructType _schema = batches.Select(batch => batch.Schema).Distinct().ToList() switch
    {
        [] => StructType.Empty,
        [StructType only] => only,
        List<StructType> many => throw new InvalidJobException(
            $"the batches must have one schema, but there is {Printable.Excerpt(many[0].ToString())} and {Printable.Excerpt(many[1].ToString())}"
        ),
    };

    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        sink.TrySetSchema(_schema);
        IRowEncoder encoder = sink.CreateEncoder();
        foreach (Batch batch in batches)
        {
            foreach (int[] rows in Enumerable.Range(0, batch.Length).Chunk(RowsPerBatch))
                sink.Append(encoder.Encode(batch.Take(rows)));
        }
        return new(_schema, new() { Rows = batches.Sum(batch => (long)batch.Length) }, [], []);
    }
}
