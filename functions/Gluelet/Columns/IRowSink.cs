using Gluelet.Types;

namespace Gluelet.Columns;

/// <summary>
/// Where a reader's rows go. The costly step, <see cref="IRowEncoder.Encode"/>, runs on all the reader's threads at
/// once. The members of the sink itself are called one at a time, though not always from one thread.
/// </summary>
internal interface IRowSink
{
    /// <summary>An encoder for one thread. Unlike the other members, this may be called at any moment.</summary>
    IRowEncoder CreateEncoder();

    /// <summary>
    /// Takes encoded rows, in the order of their source. Their schema is that of the last successful
    /// <see cref="TrySetSchema"/>.
    /// </summary>
    void Append(EncodedRows rows);

    /// <summary>
    /// Sets the schema of the rows that follow. Rows taken so far move to it: it has all their fields, with the same
    /// names and types, and adds fields at any depth and position, in which those rows are null. False when that can no
    /// longer be done. It always succeeds while the sink holds no rows.
    /// </summary>
    bool TrySetSchema(StructType schema);

    /// <summary>Forgets every row, because the reader starts again.</summary>
    void Reset();
}

internal interface IRowEncoder
{
    /// <summary>
    /// Copies what it needs out of the batch, whose schema may be one that the sink never gets. The result may be
    /// dropped unused.
    /// </summary>
    EncodedRows Encode(Batch batch);
}

/// <summary>A batch in the form that its sink keeps.</summary>
internal abstract class EncodedRows;
