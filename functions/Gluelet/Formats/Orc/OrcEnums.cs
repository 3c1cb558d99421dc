namespace Gluelet.Formats.Orc;

// The numbers are those of ORC's metadata.

internal enum OrcKind
{
    Boolean,
    Byte,
    Short,
    Int,
    Long,
    Float,
    Double,
    String,
    Binary,
    Timestamp,
    List,
    Map,
    Struct,
    Union,
    Decimal,
    Date,
    Varchar,
    Char,
    TimestampInstant,
    Geometry,
    Geography,
}

internal enum StreamKind
{
    Present = 0,
    Data = 1,
    Length = 2,
    DictionaryData = 3,
    Secondary = 5,
    RowIndex = 6,
    BloomFilterUtf8 = 8,
}

internal enum EncodingKind
{
    Direct,
    Dictionary,
    DirectV2,
    DictionaryV2,
}

internal enum OrcCodec
{
    None,
    Zlib,
    Snappy,
    Lzo,
    Lz4,
    Zstd,
    Brotli,
}

internal enum CalendarKind
{
    Unknown,
    JulianGregorian,
    ProlepticGregorian,
}

/// <summary>The top two bits of a run in the second version of the integers' encoding.</summary>
internal enum RunKind
{
    ShortRepeat,
    Direct,
    PatchedBase,
    Delta,
}
