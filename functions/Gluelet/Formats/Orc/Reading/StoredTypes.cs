using Gluelet.Formats.Protobuf;
using Gluelet.Formats.Typed;
using Gluelet.Types;

namespace Gluelet.Formats.Orc.Reading;

/// <summary>Builds the tree of a footer's types, each with the type of ours that holds its values.</summary>
internal sealed class StoredTypes
{
    private const string SparksAttribute = "spark.sql.catalyst.type";

    private static readonly string[] s_transactional =
    [
        "operation",
        "originalTransaction",
        "bucket",
        "rowId",
        "currentTransaction",
        "row",
    ];

    private readonly IEnumerator<ProtoMessage> _types;
    private readonly ReadLimits _limits;
    private int _next;
    private int _leaves;

    private StoredTypes(IEnumerator<ProtoMessage> types, ReadLimits limits) => (_types, _limits) = (types, limits);

    /// <param name="tableColumns">Name the columns that the file only numbers.</param>
    public static OrcColumn Read(IEnumerable<ProtoMessage> types, ReadLimits limits, IReadOnlyList<string> tableColumns)
    {
        using IEnumerator<ProtoMessage> each = types.GetEnumerator();
        OrcColumn root = new StoredTypes(each, limits).Next("", depth: 0);
        if (root is not { Kind: OrcKind.Struct, Type: StructType row })
            return new(Id: -1, "", OrcKind.Struct, new StructType([new("value", root.Type)]), [root]);
        if (row.Fields.Select(field => field.Name).SequenceEqual(s_transactional))
            throw new BadDataException(
                "it belongs to a transactional Hive table, and holds changes instead of rows. "
                    + "Export the table with Hive"
            );
        if (row.Fields.Index().Any(field => field.Item.Name != $"_col{field.Index}"))
            return root;
        IEnumerable<Field> named = row.Fields.Select(
            (field, i) => field with { Name = tableColumns.ElementAtOrDefault(i) ?? field.Name }
        );
        return root with { Type = new StructType([.. named]) };
    }

    private static InvalidDataException Damaged() => new("its types do not form a tree");

    private static DataType ScalarOf(OrcKind kind, ProtoMessage type, string path)
    {
        string sparks = AttributeOf(type, SparksAttribute);
        return kind switch
        {
            OrcKind.Int or OrcKind.Long when sparks.StartsWith("interval", StringComparison.Ordinal) => DataType.String,
            OrcKind.Long when sparks is OrcColumn.Zoneless => DataType.TimestampNtz,
            OrcKind.Timestamp when AttributeOf(type, OrcColumn.TypeAttribute) is OrcColumn.Zoneless =>
                DataType.TimestampNtz,
            OrcKind.Boolean => DataType.Boolean,
            OrcKind.Byte => DataType.Byte,
            OrcKind.Short => DataType.Short,
            OrcKind.Int => DataType.Int,
            OrcKind.Long => DataType.Long,
            OrcKind.Float => DataType.Float,
            OrcKind.Double => DataType.Double,
            OrcKind.Decimal => DecimalOf(type),
            OrcKind.String or OrcKind.Varchar or OrcKind.Char => DataType.String,
            OrcKind.Binary or OrcKind.Geometry or OrcKind.Geography => DataType.Binary,
            OrcKind.Date => DataType.Date,
            OrcKind.Timestamp or OrcKind.TimestampInstant => DataType.Timestamp,
            _ => throw Refusals.Of(path, $"has the type number {(int)kind}, which Gluelet does not know"),
        };
    }

    private static string AttributeOf(ProtoMessage type, string key) =>
        type.Messages(OrcFields.Type.Attributes)
            .Where(pair => pair.Text(OrcFields.Pair.Key) == key)
            .Select(pair => pair.Text(OrcFields.Pair.Value))
            .FirstOrDefault()
        ?? "";

    /// <summary>Hive 0.11 names no precision, and Spark then takes decimal(38,10).</summary>
    private static DecimalType DecimalOf(ProtoMessage type)
    {
        long precision = type.Number(OrcFields.Type.Precision) ?? 0;
        long scale = type.Number(OrcFields.Type.Scale) ?? 0;
        if (precision == 0)
            return new(DecimalType.MaxPrecision, 10);
        return precision <= DecimalType.MaxPrecision && scale <= precision
            ? new((int)precision, (int)scale)
            : throw new InvalidDataException($"decimal({precision},{scale}) is not a type");
    }

    private OrcColumn Next(string path, int depth)
    {
        if (depth > _limits.Depth)
            throw new BadDataException(_limits.TooDeep);
        if (!_types.MoveNext())
            throw Damaged();
        int id = _next++;
        ProtoMessage type = _types.Current;
        OrcKind kind = (OrcKind)Math.Min(type.Number(OrcFields.Type.Kind) ?? 0, int.MaxValue);

        using IEnumerator<string> names = type.Texts(OrcFields.Type.FieldNames).GetEnumerator();
        List<OrcColumn> children = [];
        List<Field> fields = [];
        foreach (long child in type.Numbers(OrcFields.Type.Children))
        {
            if (child != _next || (kind is OrcKind.Struct && !names.MoveNext()))
                throw Damaged();
            string name = kind is OrcKind.Struct ? names.Current : $"field{children.Count}";
            children.Add(Next(kind is OrcKind.Struct ? OrcColumn.PathOf(path, name) : path, depth + 1));
            fields.Add(new(name, children[^1].Type));
        }

        if (children.Count == 0 && ++_leaves > _limits.LeafColumns)
            throw Refusals.TooManyColumns(_limits);
        DataType ours = (kind, children) switch
        {
            (OrcKind.Struct, _) => new StructType(fields),

            // Spark has no union. Trino reads one so.
            (OrcKind.Union, { Count: > 0 and <= sbyte.MaxValue }) => new StructType([
                new("tag", DataType.Byte),
                .. fields,
            ]),
            (OrcKind.List, [OrcColumn element]) => new ArrayType(element.Type),
            (OrcKind.Map, [OrcColumn key, OrcColumn value]) => new MapType(key.Type, value.Type),
            (not (OrcKind.Union or OrcKind.List or OrcKind.Map), []) => ScalarOf(kind, type, path),
            _ => throw Damaged(),
        };
        return new(id, path, kind, ours, children);
    }
}
