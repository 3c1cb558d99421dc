namespace Gluelet.Formats.Parquet.Reading;

/// <summary>The numbers that the format's parquet.thrift gives to the fields that are used here.</summary>
internal static class FieldIds
{
    /// <summary>FileMetaData.</summary>
    public static class Footer
    {
        public const short Schema = 2;
        public const short RowGroups = 4;
        public const short KeyValues = 5;
        public const short CreatedBy = 6;
    }

    /// <summary>KeyValue.</summary>
    public static class Pair
    {
        public const short Key = 1;
        public const short Value = 2;
    }

    /// <summary>SchemaElement.</summary>
    public static class Element
    {
        public const short Type = 1;
        public const short Name = 4;
        public const short ChildCount = 5;
        public const short ConvertedType = 6;
        public const short Scale = 7;
        public const short Precision = 8;
        public const short LogicalType = 10;
    }

    /// <summary>LogicalType, and the TimestampType in it.</summary>
    public static class Logical
    {
        public const short Timestamp = 8;
        public const short IsAdjustedToUtc = 1;
    }

    /// <summary>RowGroup.</summary>
    public static class Group
    {
        public const short Columns = 1;
        public const short RowCount = 3;
        public const short FileOffset = 5;
        public const short CompressedSize = 6;
    }

    /// <summary>ColumnChunk.</summary>
    public static class Column
    {
        public const short Metadata = 3;
        public const short OffsetIndexOffset = 4;
        public const short ColumnIndexOffset = 6;
    }

    /// <summary>ColumnMetaData.</summary>
    public static class Chunk
    {
        public const short Path = 3;
        public const short Codec = 4;
        public const short ValueCount = 5;
        public const short UncompressedSize = 6;
        public const short CompressedSize = 7;
        public const short DataPageOffset = 9;
        public const short DictionaryPageOffset = 11;
        public const short BloomFilterOffset = 14;
    }

    /// <summary>PageHeader.</summary>
    public static class Page
    {
        public const short Type = 1;
        public const short UncompressedSize = 2;
        public const short CompressedSize = 3;
        public const short Crc = 4;
        public const short DataHeader = 5;
        public const short DataHeaderV2 = 8;
    }

    /// <summary>DataPageHeaderV2. DataPageHeader shares the first.</summary>
    public static class Data
    {
        public const short ValueCount = 1;

        /// <summary>Of DataPageHeader.</summary>
        public const short Encoding = 2;

        public const short DefinitionBytes = 5;
        public const short RepetitionBytes = 6;
        public const short IsCompressed = 7;
    }
}
