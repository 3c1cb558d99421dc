namespace Gluelet.Formats.Orc;

/// <summary>The numbers of the fields in ORC's metadata, by message.</summary>
internal static class OrcFields
{
    internal static class PostScript
    {
        public const int FooterLength = 1;
        public const int Compression = 2;
        public const int BlockSize = 3;
        public const int Version = 4;
        public const int MetadataLength = 5;
        public const int WriterVersion = 6;
        public const int Magic = 8000;
    }

    internal static class Footer
    {
        public const int HeaderLength = 1;
        public const int ContentLength = 2;
        public const int Stripes = 3;
        public const int Types = 4;
        public const int Rows = 6;
        public const int Statistics = 7;
        public const int RowIndexStride = 8;
        public const int Writer = 9;
        public const int Encryption = 10;
        public const int Calendar = 11;
        public const int SoftwareVersion = 12;
    }

    internal static class Stripe
    {
        public const int Offset = 1;
        public const int IndexLength = 2;
        public const int DataLength = 3;
        public const int FooterLength = 4;
        public const int Rows = 5;
    }

    internal static class StripeFooter
    {
        public const int Streams = 1;
        public const int Encodings = 2;
        public const int TimeZone = 3;
    }

    internal static class Stream
    {
        public const int Kind = 1;
        public const int Column = 2;
        public const int Length = 3;
    }

    internal static class Encoding
    {
        public const int Kind = 1;
        public const int DictionarySize = 2;
        public const int BloomEncoding = 3;
    }

    internal static class Type
    {
        public const int Kind = 1;
        public const int Children = 2;
        public const int FieldNames = 3;
        public const int Precision = 5;
        public const int Scale = 6;
        public const int Attributes = 7;
    }

    internal static class Pair
    {
        public const int Key = 1;
        public const int Value = 2;
    }

    /// <summary>A row index, an index of bloom filters and the statistics of stripes are each only a list.</summary>
    internal static class List
    {
        public const int Items = 1;
    }

    internal static class IndexEntry
    {
        public const int Positions = 1;
        public const int Statistics = 2;
    }

    internal static class BloomFilter
    {
        public const int HashCount = 1;
        public const int Bits = 3;
    }

    internal static class Statistics
    {
        public const int Values = 1;
        public const int OfIntegers = 2;
        public const int OfDoubles = 3;
        public const int OfStrings = 4;
        public const int OfBooleans = 5;
        public const int OfDecimals = 6;
        public const int OfDates = 7;
        public const int OfBinary = 8;
        public const int OfTimestamps = 9;
        public const int HasNull = 10;
    }

    /// <summary>Within the statistics of one type.</summary>
    internal static class Range
    {
        public const int Min = 1;
        public const int Max = 2;
        public const int Sum = 3;
        public const int MinUtc = 3;
        public const int MaxUtc = 4;
        public const int LowerBound = 4;
        public const int UpperBound = 5;
        public const int TrueCounts = 1;
        public const int BinaryBytes = 1;
    }
}
