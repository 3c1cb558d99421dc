using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Formats.Typed;

/// <summary>A reader has asked for more room than <see cref="BatchBuilder"/> allows.</summary>
internal sealed class BatchOverflowException(string message) : BadDataException(message);

/// <summary>
/// One thread's buffers for the batches of typed files. A reader announces what it is about to decode, so a few bytes
/// that claim a huge value are refused before they take any memory.
/// </summary>
internal sealed class BatchBuilder(ReadLimits limits, ReadRequest request)
{
    /// <summary>A batch that fits a core's cache.</summary>
    private const int FullBytes = 1 << 20;
    private const int FullRows = 8192;

    private StructType _schema = StructType.Empty;

    public ColumnBuilder Rows { get; private set; } = new(StructType.Empty);

    public long Bytes { get; private set; }

    public bool IsFull => Bytes >= FullBytes || Rows.Length >= FullRows;

    /// <summary>Only a record of many megabytes makes a batch this large.</summary>
    public bool IsLarge => Bytes > 8 * FullBytes;

    /// <summary>The most that one record, or one block of them, may take.</summary>
    public int Limit { get; } = limits.RecordBytesWithin(request.Budget);

    /// <summary>What a slot takes apart from the content of its strings and arrays, be it null or not.</summary>
    public static long SlotBytesOf(DataType type) =>
        type is StructType row
            ? 1 + row.Fields.Sum(field => SlotBytesOf(field.Type))
            : Math.Max(ColumnBuilder.WidthOf(type), sizeof(int));

    /// <summary>Starts a batch, which spoils the last one.</summary>
    public void Start(StructType schema)
    {
        if (IsLarge || !schema.Equals(_schema))
            (_schema, Rows) = (schema, new(schema));
        Rows.Clear();
        Bytes = 0;
    }

    /// <exception cref="BatchOverflowException">The batch would be too large.</exception>
    public void Announce(long count, long bytesEach = 1)
    {
        if ((ulong)count > int.MaxValue || (Bytes += count * bytesEach) > Limit + FullBytes)
            throw Overflow("a record");
    }

    public BatchOverflowException Overflow(string what) =>
        new(
            $"{what} takes more than {Limit:N0} bytes, which is the limit: maxRecordBytes, "
                + "or an eighth of the memory budget. Raise them if that is intended. Otherwise the data is damaged"
        );

    /// <summary>Null if it has no rows.</summary>
    public Batch? Build() => Rows.Length == 0 ? null : new(_schema, Rows.Build().Children, Rows.Length);
}
