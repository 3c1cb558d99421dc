using Parquet.Meta;
using DecimalType = Gluelet.Types.DecimalType;
using Type = Parquet.Meta.Type;
using TypeKind = Gluelet.Types.TypeKind;

namespace Gluelet.Formats.Parquet.Layout;

/// <summary>
/// The schema as a footer lists it. Each type has its logical annotation and, for older readers, its converted one.
/// </summary>
internal static class SchemaElements
{
    public static List<SchemaElement> Of(ColumnTree tree, TimestampUnit unit)
    {
        List<SchemaElement> elements = [];
        Add(tree.Root, unit, elements);
        return elements;
    }

    private static void Add(ColumnNode node, TimestampUnit unit, List<SchemaElement> elements)
    {
        SchemaElement element = new() { Name = node.Name };
        if (node.Parent is not null)
            element.RepetitionType = node.IsOptional ? FieldRepetitionType.OPTIONAL : FieldRepetitionType.REQUIRED;
        (element.ConvertedType, element.LogicalType) = Annotations(node, unit);
        if (node.Type is DecimalType number)
            (element.Precision, element.Scale) = (number.Precision, number.Scale);
        if (node.Type.IsNested)
            element.NumChildren = node.RepeatedGroup is null ? node.Children.Length : 1;
        else
            (element.Type, element.TypeLength) = (
                node.Physical.Kind,
                node.Physical.Kind == Type.FIXED_LEN_BYTE_ARRAY ? node.Physical.Width : null
            );

        elements.Add(element);
        if (node.RepeatedGroup is string group)
            elements.Add(
                new()
                {
                    Name = group,
                    RepetitionType = FieldRepetitionType.REPEATED,
                    NumChildren = node.Children.Length,
                }
            );
        foreach (ColumnNode child in node.Children)
            Add(child, unit, elements);
    }

    private static (ConvertedType?, LogicalType?) Annotations(ColumnNode node, TimestampUnit unit) =>
        node.Type switch
        {
            { Kind: TypeKind.Byte } => (
                ConvertedType.INT_8,
                new()
                {
                    INTEGER = new() { BitWidth = 8, IsSigned = true },
                }
            ),
            { Kind: TypeKind.Short } => (
                ConvertedType.INT_16,
                new()
                {
                    INTEGER = new() { BitWidth = 16, IsSigned = true },
                }
            ),
            DecimalType number => (
                ConvertedType.DECIMAL,
                new()
                {
                    DECIMAL = new() { Precision = number.Precision, Scale = number.Scale },
                }
            ),
            { Kind: TypeKind.String } => (ConvertedType.UTF8, new() { STRING = new() }),
            { Kind: TypeKind.Date } => (ConvertedType.DATE, new() { DATE = new() }),
            { Kind: TypeKind.Timestamp } when unit == TimestampUnit.Milliseconds => (
                ConvertedType.TIMESTAMP_MILLIS,
                new()
                {
                    TIMESTAMP = new()
                    {
                        IsAdjustedToUTC = true,
                        Unit = new() { MILLIS = new() },
                    },
                }
            ),
            { Kind: TypeKind.Timestamp or TypeKind.TimestampNtz } => (
                ConvertedType.TIMESTAMP_MICROS,
                new()
                {
                    TIMESTAMP = new()
                    {
                        IsAdjustedToUTC = node.Type.Kind == TypeKind.Timestamp,
                        Unit = new() { MICROS = new() },
                    },
                }
            ),
            { Kind: TypeKind.Array } => (ConvertedType.LIST, new() { LIST = new() }),
            { Kind: TypeKind.Map } => (ConvertedType.MAP, new() { MAP = new() }),
            _ => (null, null),
        };
}
