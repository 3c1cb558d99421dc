using System.Numerics;

namespace Gluelet.Types;

internal enum TypeKind
{
    Boolean,
    Byte,
    Short,
    Int,
    Long,
    Float,
    Double,
    Decimal,
    String,
    Binary,
    Date,
    Timestamp,
    TimestampNtz,
    Array,
    Map,
    Struct,
}

internal enum UnparsedForm
{
    None,
    Json,
    Cell,
}

/// <summary>A column's type. Every value may be null, so there is no flag for it.</summary>
internal record DataType(TypeKind Kind)
{
    public static readonly DataType Boolean = new(TypeKind.Boolean);
    public static readonly DataType Byte = new(TypeKind.Byte);
    public static readonly DataType Short = new(TypeKind.Short);
    public static readonly DataType Int = new(TypeKind.Int);
    public static readonly DataType Long = new(TypeKind.Long);
    public static readonly DataType Float = new(TypeKind.Float);
    public static readonly DataType Double = new(TypeKind.Double);
    public static readonly DataType String = new(TypeKind.String);
    public static readonly DataType Binary = new(TypeKind.Binary);
    public static readonly DataType Date = new(TypeKind.Date);
    public static readonly DataType Timestamp = new(TypeKind.Timestamp);
    public static readonly DataType TimestampNtz = new(TypeKind.TimestampNtz);

    /// <summary>
    /// A field that has shown only nulls, between a reader and the table. To whoever does not ask, it is a string.
    /// </summary>
    public static readonly DataType Untyped = new(TypeKind.String) { IsUntyped = true };

    /// <summary>
    /// JSON values that a reader left as they are, for the table to convert once the transforms have moved them.
    /// </summary>
    public static readonly DataType UnparsedJson = new(TypeKind.String) { Unparsed = UnparsedForm.Json };

    /// <summary>The same for CSV cells.</summary>
    public static readonly DataType UnparsedCell = new(TypeKind.String) { Unparsed = UnparsedForm.Cell };

    public bool IsUntyped { get; private init; }

    public UnparsedForm Unparsed { get; private init; }

    /// <summary>
    /// The kinds of value that were widened to this type, if a transform asked for them. The array has a child for
    /// each.
    /// </summary>
    public StructType? Choices { get; init; }

    /// <summary>Glue's name for the type as a member of a choice.</summary>
    public string KindName => Kind.ToString().ToLowerInvariant();

    public bool IsInteger => Kind is >= TypeKind.Byte and <= TypeKind.Long;

    public bool IsNumber => Kind is >= TypeKind.Byte and <= TypeKind.Decimal;

    public bool IsTime => Kind == TypeKind.Date || IsTimestamp;

    public bool IsTimestamp => Kind is TypeKind.Timestamp or TypeKind.TimestampNtz;

    public bool IsNested => Kind >= TypeKind.Array;

    /// <summary>Of an array's elements or a map's values. Null for any other type.</summary>
    public DataType? ElementType => (this as ArrayType)?.Element ?? (this as MapType)?.Value;

    /// <summary>In any map, at any depth.</summary>
    public bool HasKeysThatAreNoStrings =>
        this is StructType row
            ? row.Fields.Any(member => member.Type.HasKeysThatAreNoStrings)
            : this is MapType { Key.Kind: not TypeKind.String } || ElementType?.HasKeysThatAreNoStrings == true;

    /// <summary>The number of Parquet columns that the type takes.</summary>
    public virtual int LeafCount => 1;

    /// <summary>The type with each scalar and each field changed, at any depth.</summary>
    public DataType Map(Func<DataType, DataType>? scalar = null, Func<Field, Field>? field = null) =>
        this switch
        {
            StructType row => new StructType([
                .. row.Fields.Select(each =>
                    (field?.Invoke(each) ?? each) with
                    {
                        Type = each.Type.Map(scalar, field),
                    }
                ),
            ]),
            ArrayType array => new ArrayType(array.Element.Map(scalar, field)),
            MapType map => new MapType(map.Key.Map(scalar, field), map.Value.Map(scalar, field)),
            _ => scalar?.Invoke(this) ?? this,
        };

    public sealed override string ToString() => TypeSpelling.Ddl(this);
}

internal sealed record DecimalType(int Precision, int Scale) : DataType(TypeKind.Decimal)
{
    public const int MaxPrecision = 38;

    private static readonly Int128[] s_powersOfTen =
    [
        .. Enumerable.Range(0, MaxPrecision + 1).Select(exponent => (Int128)BigInteger.Pow(10, exponent)),
    ];

    /// <param name="exponent">From 0 to <see cref="MaxPrecision"/>.</param>
    public static Int128 PowerOfTen(int exponent) => s_powersOfTen[exponent];

    public bool Holds(Int128 unscaled) => unscaled < PowerOfTen(Precision) && unscaled > -PowerOfTen(Precision);

    /// <summary>A number of another scale in this type. Null if that would lose digits, or overflow.</summary>
    public Int128? Rescale(Int128 unscaled, long scale)
    {
        if (scale == Scale || unscaled == 0)
            return Holds(unscaled) ? unscaled : null;
        if (scale < Scale - Precision || scale > Scale + MaxPrecision)
            return null;
        if (scale < Scale)
        {
            int zeros = (int)(Scale - scale);
            return (this with { Precision = Precision - zeros }).Holds(unscaled) ? unscaled * PowerOfTen(zeros) : null;
        }

        (Int128 kept, Int128 dropped) = Int128.DivRem(unscaled, PowerOfTen((int)(scale - Scale)));
        return dropped == 0 && Holds(kept) ? kept : null;
    }

    public static DecimalType Checked(int precision, int scale) =>
        precision is >= 1 and <= MaxPrecision && scale >= 0 && scale <= precision
            ? new(precision, scale)
            : throw new FormatException(
                $"decimal({precision},{scale}) is not a type: the precision is 1 to {MaxPrecision}, "
                    + "and the scale 0 to the precision"
            );
}

internal sealed record ArrayType(DataType Element) : DataType(TypeKind.Array)
{
    /// <summary>Of a field that must be an array, whose elements choose their own type.</summary>
    public static ArrayType OfAnything { get; } = new(Untyped);

    public override int LeafCount => Element.LeafCount;
}

internal sealed record MapType(DataType Key, DataType Value) : DataType(TypeKind.Map)
{
    public override int LeafCount => Key.LeafCount + Value.LeafCount;
}

internal sealed record StructType(IReadOnlyList<Field> Fields) : DataType(TypeKind.Struct)
{
    public static readonly StructType Empty = new([]);

    public override int LeafCount => Fields.Sum(member => member.Type.LeafCount);

    /// <summary>The position of a field, whatever its case, or -1.</summary>
    public int IndexOf(string name)
    {
        for (int i = 0; i < Fields.Count; i++)
        {
            if (Fields[i].Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                return i;
        }

        return -1;
    }

    public Field? Find(string name) => IndexOf(name) is >= 0 and int index ? Fields[index] : null;

    public Dictionary<string, int> PositionsByName()
    {
        Dictionary<string, int> positions = new(StringComparer.OrdinalIgnoreCase);
        for (int i = 0; i < Fields.Count; i++)
            positions.TryAdd(Fields[i].Name, i);
        return positions;
    }

    /// <summary>The schema with <see cref="Field.IsDeclared"/> on every field whose source key is not known.</summary>
    public StructType AsDeclared() =>
        (StructType)Map(field: field => field with { IsDeclared = field.Spelling is null });

    public StructType Without(IReadOnlyCollection<string> names) =>
        new([.. Fields.Where(field => !names.Contains(field.Name, StringComparer.OrdinalIgnoreCase))]);

    public bool Equals(StructType? other) =>
        ReferenceEquals(this, other) || (other is not null && Fields.SequenceEqual(other.Fields));

    public override int GetHashCode() => Fields.Count;
}
