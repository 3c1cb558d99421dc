namespace Gluelet.Types;

/// <summary>Writes types as Spark DDL and as the Hive type strings of a catalog.</summary>
internal static class TypeSpelling
{
    public static string Ddl(DataType type) => Spell(type, hive: false);

    public static string Hive(DataType type) => Spell(type, hive: true);

    /// <summary>A name as it stands in DDL or in a field's path: in backticks unless it is plain.</summary>
    public static string Quote(string name) =>
        name.Length > 0 && name.All(ColumnNames.IsWordCharacter) ? name : $"`{name.Replace("`", "``")}`";

    private static string Spell(Field field, bool hive) => $"{Quote(field.Name)}:{Spell(field.Type, hive)}";

    private static string Spell(DataType type, bool hive) =>
        type switch
        {
            DecimalType number => $"decimal({number.Precision},{number.Scale})",
            ArrayType array => $"array<{Spell(array.Element, hive)}>",
            MapType map => $"map<{Spell(map.Key, hive)},{Spell(map.Value, hive)}>",
            StructType row => $"struct<{string.Join(',', row.Fields.Select(field => Spell(field, hive)))}>",
            _ => type.Kind switch
            {
                TypeKind.Byte => "tinyint",
                TypeKind.Short => "smallint",
                TypeKind.Long => "bigint",
                TypeKind.TimestampNtz => hive ? "timestamp" : "timestamp_ntz",
                _ => type.Kind.ToString().ToLowerInvariant(),
            },
        };
}
