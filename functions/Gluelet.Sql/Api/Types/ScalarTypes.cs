using Own = Gluelet.Types;

namespace Gluelet.Sql.Types;

/// <summary>True or false.</summary>
public sealed class BooleanType() : DataType(Own.DataType.Boolean);

/// <summary>An integer of 8 bits.</summary>
public sealed class ByteType() : DataType(Own.DataType.Byte);

/// <summary>An integer of 16 bits.</summary>
public sealed class ShortType() : DataType(Own.DataType.Short);

/// <summary>An integer of 32 bits.</summary>
public sealed class IntegerType() : DataType(Own.DataType.Int);

/// <summary>An integer of 64 bits.</summary>
public sealed class LongType() : DataType(Own.DataType.Long);

/// <summary>A floating-point number of 32 bits.</summary>
public sealed class FloatType() : DataType(Own.DataType.Float);

/// <summary>A floating-point number of 64 bits.</summary>
public sealed class DoubleType() : DataType(Own.DataType.Double);

/// <summary>Text.</summary>
public sealed class StringType() : DataType(Own.DataType.String);

/// <summary>Bytes.</summary>
public sealed class BinaryType() : DataType(Own.DataType.Binary);

/// <summary>A day.</summary>
public sealed class DateType() : DataType(Own.DataType.Date);

/// <summary>An instant, to the microsecond.</summary>
public sealed class TimestampType() : DataType(Own.DataType.Timestamp);

/// <summary>A date and a time of day, without a zone.</summary>
public sealed class TimestampNtzType() : DataType(Own.DataType.TimestampNtz);

/// <summary>An exact number.</summary>
public sealed class DecimalType(int precision = 10, int scale = 0) : DataType(new Own.DecimalType(precision, scale))
{
    /// <summary>Its digits, from 1 to 38.</summary>
    public int Precision { get; } = precision;

    /// <summary>How many of them follow the point.</summary>
    public int Scale { get; } = scale;
}
