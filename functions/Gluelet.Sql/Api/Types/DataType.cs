using Own = Gluelet.Types;

namespace Gluelet.Sql.Types;

/// <summary>A column's type, as in Spark. Every value may be null.</summary>
public abstract class DataType
{
    private protected DataType(Own.DataType inner) => Inner = inner;

    /// <summary>Its spelling in a schema, such as <c>array&lt;bigint&gt;</c>.</summary>
    public string SimpleString => Inner.ToString();

    internal Own.DataType Inner { get; }

    /// <summary>Whether both are spelt alike.</summary>
    public sealed override bool Equals(object? obj) => (obj as DataType)?.SimpleString == SimpleString;

    /// <inheritdoc/>
    public sealed override int GetHashCode() => SimpleString.GetHashCode(StringComparison.Ordinal);

    /// <inheritdoc cref="SimpleString"/>
    public sealed override string ToString() => SimpleString;

    internal static DataType Of(Own.DataType type) =>
        type switch
        {
            Own.StructType row => new StructType(
                row.Fields.Select(field => new StructField(field.Name, Of(field.Type)))
            ),
            Own.ArrayType array => new ArrayType(Of(array.Element)),
            Own.MapType map => new MapType(Of(map.Key), Of(map.Value)),
            Own.DecimalType digits => new DecimalType(digits.Precision, digits.Scale),
            _ => Scalars().First(scalar => scalar.Inner.Kind == type.Kind),
        };

    private static DataType[] Scalars() =>
        [
            new BooleanType(),
            new ByteType(),
            new ShortType(),
            new IntegerType(),
            new LongType(),
            new FloatType(),
            new DoubleType(),
            new StringType(),
            new BinaryType(),
            new DateType(),
            new TimestampType(),
            new TimestampNtzType(),
        ];
}
