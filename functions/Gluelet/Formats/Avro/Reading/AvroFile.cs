using Gluelet.Columns;
using Gluelet.Formats.Avro.Schemas;
using Gluelet.Formats.Typed;
using Gluelet.Types;

namespace Gluelet.Formats.Avro.Reading;

/// <summary>Reads a container's records in order.</summary>
internal sealed class AvroFile : ITypedFile
{
    /// <summary>Only a record of nothing but nulls takes no byte. A block may have this many of those.</summary>
    private const int MaxEmptyRecords = 1_000_000;

    private readonly ContainerReader _container;
    private readonly DatumReader _datums;
    private long _recordsLeft;

    public AvroFile(ContainerReader container, TypedOptions options)
    {
        _container = container;
        Metadata = container.ReadHeader();
        Root = SchemaParser.Parse(Metadata.GetValueOrDefault(AvroContainer.SchemaKey, ""), options.Limits);
        _datums = new(SparkMarkers.CalendarOfDateTimes(Metadata), options.TruncatesNanoseconds);
    }

    public IReadOnlyDictionary<string, string> Metadata { get; }

    /// <summary>With the ids that its fields have.</summary>
    public AvroType Root { get; }

    public StructType Schema => (StructType)Root.Type;

    public Batch? Read(BatchBuilder builder, StructType merged)
    {
        builder.Start(Schema);
        for (; !builder.IsFull && (_recordsLeft > 0 || TryNextBlock()); _recordsLeft--)
        {
            builder.Announce(Root.SlotBytes);
            _datums.Read(Root, column: "", builder.Rows, builder);
        }

        return builder.Build();
    }

    public void Dispose() => _container.Dispose();

    private bool TryNextBlock()
    {
        while (_recordsLeft == 0)
        {
            if (!_datums.IsAtEnd)
                throw new InvalidDataException("a block has bytes after its last record");
            if (_container.ReadBlock() is not (long records, ReadOnlyMemory<byte> bytes))
                return false;
            if (records > bytes.Length + MaxEmptyRecords)
                throw new InvalidDataException("a block counts more records than it has bytes for");
            _recordsLeft = records;
            _datums.Open(bytes);
        }

        return Schema.Fields.Count > 0 ? true : throw new BadDataException("it has records, but no column");
    }
}
