using Gluelet.Sql.Native;
using Gluelet.Time;
using Gluelet.Types;
using static Gluelet.Sql.Native.Api;

namespace Gluelet.Sql.Vectors;

/// <summary>A DuckDB type, copied out of its handle, and the type of ours that holds its values.</summary>
/// <param name="Path">Names the column or field in messages.</param>
internal sealed record VectorType(TypeId Id, string Name, string Path)
{
    /// <summary>
    /// A struct's fields, or the one element of a list. A map's element is a struct of key and value.
    /// </summary>
    public IReadOnlyList<VectorType> Children { get; init; } = [];

    /// <summary>The integer that a decimal, an enum or a narrowed integer is stored as.</summary>
    public TypeId Storage { get; init; } = Id;

    public DecimalType? Digits { get; init; }

    public IReadOnlyList<string> Labels { get; init; } = [];

    public int ArrayLength { get; init; }

    public bool DropsNanoseconds { get; init; }

    /// <summary>The calendar of a date or a time that is not in the proleptic Gregorian.</summary>
    public JulianCalendar? Calendar { get; init; }

    public static VectorType Row(IEnumerable<VectorType> columns) =>
        new(TypeId.Struct, "", "") { Children = [.. columns] };

    /// <summary>Destroys the handle.</summary>
    public static VectorType Take(nint handle, string name, string? path = null)
    {
        VectorType type = new(duckdb_get_type_id(handle), name, path ?? name);
        type = type.Id switch
        {
            TypeId.Decimal => type with
            {
                Storage = duckdb_decimal_internal_type(handle),
                Digits = new(duckdb_decimal_width(handle), duckdb_decimal_scale(handle)),
            },
            TypeId.Enum => type with
            {
                Storage = duckdb_enum_internal_type(handle),
                Labels = Each(duckdb_enum_dictionary_size(handle), i => Owned(duckdb_enum_dictionary_value(handle, i))),
            },
            TypeId.List or TypeId.Map => type with
            {
                Children = [Take(duckdb_list_type_child_type(handle), "", type.Path)],
            },
            TypeId.Array => type with
            {
                Children = [Take(duckdb_array_type_child_type(handle), "", type.Path)],
                ArrayLength = (int)duckdb_array_type_array_size(handle),
            },
            TypeId.Struct => type with { Children = Each(duckdb_struct_type_child_count(handle), TakeField) },
            _ => type,
        };
        duckdb_destroy_logical_type(ref handle);
        return type;

        // Spark also calls the fields of an unnamed struct col1, col2 and so on.
        VectorType TakeField(ulong index)
        {
            string field = Owned(duckdb_struct_type_child_name(handle, index)) is { Length: > 0 } given
                ? given
                : $"col{index + 1}";
            return Take(duckdb_struct_type_child_type(handle, index), field, $"{type.Path}.{field}");
        }
    }

    /// <summary>Changes each scalar, depth first, which is the order of a Parquet file's columns.</summary>
    public VectorType MapLeaves(Func<VectorType, VectorType> change) =>
        Children.Count == 0
            ? change(this)
            : this with
            {
                Children = [.. Children.Select(child => child.MapLeaves(change))],
            };

    public DataType ToDataType() =>
        Id switch
        {
            TypeId.Null => DataType.Untyped,
            TypeId.Boolean => DataType.Boolean,
            TypeId.TinyInt => DataType.Byte,
            TypeId.SmallInt or TypeId.UTinyInt => DataType.Short,
            TypeId.Integer or TypeId.USmallInt => DataType.Int,
            TypeId.BigInt or TypeId.UInteger => DataType.Long,
            TypeId.UBigInt => new DecimalType(20, 0),
            TypeId.HugeInt or TypeId.UHugeInt => new DecimalType(DecimalType.MaxPrecision, 0),
            TypeId.Decimal => Digits!,
            TypeId.Float => DataType.Float,
            TypeId.Double => DataType.Double,
            TypeId.Date => DataType.Date,
            TypeId.TimestampTz => DataType.Timestamp,
            TypeId.Timestamp or TypeId.TimestampS or TypeId.TimestampMs or TypeId.TimestampNs => DataType.TimestampNtz,
            TypeId.Varchar
            or TypeId.Enum
            or TypeId.Uuid
            or TypeId.Time
            or TypeId.TimeNs
            or TypeId.TimeTz
            or TypeId.Interval => DataType.String,
            TypeId.Blob or TypeId.Geometry => DataType.Binary,
            TypeId.List or TypeId.Array => new ArrayType(Children[0].ToDataType()),
            TypeId.Map => new MapType(Children[0].Children[0].ToDataType(), Children[0].Children[1].ToDataType()),
            TypeId.Struct => new StructType([.. Children.Select(child => new Field(child.Name, child.ToDataType()))]),
            _ => throw Refusal(
                "has the type "
                    + $"{(Id == TypeId.Invalid ? "VARIANT or an extension's" : Id.ToString().ToUpperInvariant())}, "
                    + "which a table cannot hold. In a query, cast it to VARCHAR"
            ),
        };

    public SqlException Refusal(string problem) => new($"the column '{Printable.Excerpt(Path)}' {problem}");

    private static T[] Each<T>(ulong count, Func<ulong, T> get) =>
        [.. Enumerable.Range(0, (int)count).Select(index => get((ulong)index))];
}
