using Gluelet.Formats.Parquet.Layout;
using Gluelet.Formats.Parquet.Reading;
using Gluelet.Types;
using Parquet.Meta;
using DecimalType = Gluelet.Types.DecimalType;
using MapType = Gluelet.Types.MapType;
using Type = Parquet.Meta.Type;

namespace Gluelet.Formats.Parquet.Merging;

/// <summary>The columns of a file that Gluelet wrote.</summary>
internal sealed class OwnSchema
{
    public const string Creator = "gluelet version ";

    private const int MaxDepth = 100;

    private readonly byte[] _stored;

    private OwnSchema(StructType columns, TimestampUnit unit)
    {
        (Columns, Tree) = (columns, new(columns));
        using MemoryStream footer = new();
        Thrift.Write(new FileMetaData { Schema = SchemaElements.Of(Tree, unit), RowGroups = [] }, footer);
        _stored = new ThriftStruct(new(footer.ToArray())).Bytes(FieldIds.Footer.Schema).ToArray();
    }

    public StructType Columns { get; }

    public ColumnTree Tree { get; }

    /// <summary>Null unless writing these columns in this unit would give the very schema that the footer has.</summary>
    public static OwnSchema? Of(ThriftStruct footer, TimestampUnit unit) =>
        Next(new(footer.Structs(FieldIds.Footer.Schema)), depth: 0).Type is StructType columns
        && new OwnSchema(columns, unit) is OwnSchema schema
        && schema.Describes(footer)
            ? schema
            : null;

    public bool Describes(ThriftStruct footer) =>
        footer.Text(FieldIds.Footer.CreatedBy)?.StartsWith(Creator, StringComparison.Ordinal) == true
        && footer.Bytes(FieldIds.Footer.Schema).Span.SequenceEqual(_stored);

    /// <summary>It may guess, since the result is checked against the footer.</summary>
    private static Field Next(Queue<ThriftStruct> elements, int depth)
    {
        if (depth > MaxDepth || !elements.TryDequeue(out ThriftStruct? element))
            throw new InvalidDataException("its schema is cut short, or nested too deeply");
        List<Field> children = [];
        for (long left = element.Integer(FieldIds.Element.ChildCount) ?? 0; left > 0; left--)
            children.Add(Next(elements, depth + 1));
        DataType type = ((ConvertedType?)element.Integer(FieldIds.Element.ConvertedType), children) switch
        {
            (ConvertedType.LIST, [{ Type: StructType { Fields: [Field item] } }]) => new ArrayType(item.Type),
            (ConvertedType.MAP, [{ Type: StructType { Fields: [Field key, Field value] } }]) => new MapType(
                key.Type,
                value.Type
            ),
            (_, [_, ..]) => new StructType(children),
            (ConvertedType.INT_8, _) => DataType.Byte,
            (ConvertedType.INT_16, _) => DataType.Short,
            (ConvertedType.UTF8, _) => DataType.String,
            (ConvertedType.DATE, _) => DataType.Date,
            (ConvertedType.DECIMAL, _) => DecimalOf(element),
            (ConvertedType.TIMESTAMP_MILLIS or ConvertedType.TIMESTAMP_MICROS, _) => TimestampOf(element),
            _ => PlainTypeOf(element),
        };
        return new(element.Text(FieldIds.Element.Name) ?? "", type);
    }

    private static DecimalType DecimalOf(ThriftStruct element)
    {
        int precision = (int)Math.Clamp(element.Integer(FieldIds.Element.Precision) ?? 1, 1, DecimalType.MaxPrecision);
        return new(precision, (int)Math.Clamp(element.Integer(FieldIds.Element.Scale) ?? 0, 0, precision));
    }

    private static DataType TimestampOf(ThriftStruct element) =>
        element
            .Struct(FieldIds.Element.LogicalType)
            ?.Struct(FieldIds.Logical.Timestamp)
            ?.IsFalse(FieldIds.Logical.IsAdjustedToUtc) == true
            ? DataType.TimestampNtz
            : DataType.Timestamp;

    private static DataType PlainTypeOf(ThriftStruct element) =>
        (Type?)element.Integer(FieldIds.Element.Type) switch
        {
            Type.BOOLEAN => DataType.Boolean,
            Type.INT32 => DataType.Int,
            Type.INT64 => DataType.Long,
            Type.FLOAT => DataType.Float,
            Type.DOUBLE => DataType.Double,
            _ => DataType.Binary,
        };
}
