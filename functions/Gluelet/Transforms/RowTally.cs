using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>Notes what reaches the end of the chain.</summary>
/// <param name="next">Null to keep no rows.</param>
internal sealed class RowTally(IRowSink? next, string rescuedColumn) : IRowSink
{
    public StructType Schema { get; private set; } = StructType.Empty;

    public long Rows { get; private set; }

    public long Rescued { get; private set; }

    public IRowEncoder CreateEncoder() => new Encoder(next?.CreateEncoder(), rescuedColumn);

    public bool TrySetSchema(StructType schema)
    {
        if (next?.TrySetSchema(schema) == false)
            return false;
        Schema = schema;
        return true;
    }

    public void Append(EncodedRows rows)
    {
        Counted counted = (Counted)rows;
        (Rows, Rescued) = (Rows + counted.Length, Rescued + counted.Rescued);
        next?.Append(counted.Rows!);
    }

    public void Reset()
    {
        (Rows, Rescued) = (0, 0);
        next?.Reset();
    }

    private sealed class Counted(EncodedRows? rows, int length, int rescued) : EncodedRows
    {
        public EncodedRows? Rows => rows;

        public int Length => length;

        public int Rescued => rescued;
    }

    private sealed class Encoder(IRowEncoder? next, string rescuedColumn) : IRowEncoder
    {
        public EncodedRows Encode(Batch batch) =>
            new Counted(
                next?.Encode(batch),
                batch.Length,
                batch.Schema.IndexOf(rescuedColumn) is >= 0 and int at ? batch.Length - batch.Columns[at].NullCount : 0
            );
    }
}
