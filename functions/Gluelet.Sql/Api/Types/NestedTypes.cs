using Own = Gluelet.Types;

namespace Gluelet.Sql.Types;

/// <summary>Named fields, or the columns of a schema.</summary>
public sealed class StructType : DataType
{
    /// <summary>Creates one of these fields.</summary>
    public StructType(params IEnumerable<StructField> fields)
        : base(new Own.StructType([.. fields.Select(field => new Own.Field(field.Name, field.DataType.Inner))])) { }

    /// <summary>Its fields, in order.</summary>
    public IReadOnlyList<StructField> Fields =>
        field ??= [.. ((Own.StructType)Inner).Fields.Select(member => new StructField(member.Name, Of(member.Type)))];
}

/// <summary>A field of a <see cref="StructType"/>.</summary>
public sealed class StructField(string name, DataType dataType)
{
    /// <summary>Its name.</summary>
    public string Name => name;

    /// <summary>Its type.</summary>
    public DataType DataType => dataType;
}

/// <summary>A list of values.</summary>
public sealed class ArrayType(DataType elementType) : DataType(new Own.ArrayType(elementType.Inner))
{
    /// <summary>The type of each.</summary>
    public DataType ElementType { get; } = elementType;
}

/// <summary>Values by their keys.</summary>
public sealed class MapType(DataType keyType, DataType valueType)
    : DataType(new Own.MapType(keyType.Inner, valueType.Inner))
{
    /// <summary>The keys' type.</summary>
    public DataType KeyType { get; } = keyType;

    /// <summary>The values' type.</summary>
    public DataType ValueType { get; } = valueType;
}
