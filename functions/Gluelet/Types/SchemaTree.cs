namespace Gluelet.Types;

/// <summary>What Spark's <c>printSchema</c> prints.</summary>
internal static class SchemaTree
{
    public static IEnumerable<string> Lines(StructType schema) => Children(schema, " |").Prepend("root");

    private static IEnumerable<string> Children(DataType type, string prefix) =>
        type switch
        {
            StructType row => row.Fields.SelectMany(field =>
                Node(field.Name, field.Type, " (nullable = true)", prefix)
            ),
            ArrayType array => Node("element", array.Element, " (containsNull = true)", prefix),
            MapType map => Node("key", map.Key, "", prefix)
                .Concat(Node("value", map.Value, " (valueContainsNull = true)", prefix)),
            _ => [],
        };

    private static IEnumerable<string> Node(string name, DataType type, string remark, string prefix) =>
        Children(type, prefix + "    |").Prepend($"{prefix}-- {name}: {ScalarTypeNames.SparkName(type)}{remark}");
}
