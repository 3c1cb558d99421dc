using Gluelet.Types;

namespace Gluelet.Formats.Orc;

/// <summary>A node of a file's types.</summary>
/// <param name="Id">Its place in pre-order. The root has 0.</param>
/// <param name="Path">From the row down through its structs, with dots.</param>
internal sealed record OrcColumn(int Id, string Path, OrcKind Kind, DataType Type, IReadOnlyList<OrcColumn> Children)
{
    /// <summary>
    /// Marks a timestamp that has no zone. Spark stores those as marked integers, which no other engine reads as times.
    /// </summary>
    public const string TypeAttribute = "gluelet.type";
    public const string Zoneless = "timestamp_ntz";

    /// <summary>Itself and all below it, by id.</summary>
    public IEnumerable<OrcColumn> Nodes => Children.SelectMany(child => child.Nodes).Prepend(this);

    /// <summary>The types of a file with these columns.</summary>
    public static OrcColumn Of(StructType columns)
    {
        int next = 0;
        return NodeOf(columns, "");

        OrcColumn NodeOf(DataType type, string path) =>
            new(
                next++,
                path,
                KindOf(type),
                type,
                [.. PartsOf(type, path).Select(part => NodeOf(part.Type, part.Name))]
            );
    }

    public static string PathOf(string parent, string field) => parent.Length == 0 ? field : $"{parent}.{field}";

    /// <summary>Each with its path for a name, as <c>orc.bloom.filter.columns</c> spells it.</summary>
    private static IEnumerable<Field> PartsOf(DataType type, string path) =>
        type switch
        {
            StructType row => row.Fields.Select(field => new Field(PathOf(path, field.Name), field.Type)),
            ArrayType array => [new($"{path}._elem", array.Element)],
            MapType map => [new($"{path}._key", map.Key), new($"{path}._value", map.Value)],
            _ => [],
        };

    private static OrcKind KindOf(DataType type) =>
        type.Kind switch
        {
            TypeKind.Boolean => OrcKind.Boolean,
            TypeKind.Byte => OrcKind.Byte,
            TypeKind.Short => OrcKind.Short,
            TypeKind.Int => OrcKind.Int,
            TypeKind.Long => OrcKind.Long,
            TypeKind.Float => OrcKind.Float,
            TypeKind.Double => OrcKind.Double,
            TypeKind.Decimal => OrcKind.Decimal,
            TypeKind.String => OrcKind.String,
            TypeKind.Binary => OrcKind.Binary,
            TypeKind.Date => OrcKind.Date,
            TypeKind.Timestamp or TypeKind.TimestampNtz => OrcKind.Timestamp,
            TypeKind.Array => OrcKind.List,
            TypeKind.Map => OrcKind.Map,
            _ => OrcKind.Struct,
        };
}
