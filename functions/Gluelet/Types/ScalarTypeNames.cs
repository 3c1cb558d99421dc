namespace Gluelet.Types;

/// <summary>The names that Spark, Hive and Glue give to the types without arguments.</summary>
internal static class ScalarTypeNames
{
    public static DataType? Find(string name) =>
        name.ToLowerInvariant() switch
        {
            "boolean" or "bool" => DataType.Boolean,
            "tinyint" or "byte" => DataType.Byte,
            "smallint" or "short" => DataType.Short,
            "int" or "integer" => DataType.Int,
            "bigint" or "long" => DataType.Long,
            "float" or "real" => DataType.Float,
            "double" => DataType.Double,
            "binary" => DataType.Binary,
            "date" => DataType.Date,
            "timestamp" or "timestamp_ltz" => DataType.Timestamp,
            "timestamp_ntz" or "timestampntz" => DataType.TimestampNtz,
            // A column of no type holds whatever comes as text, so that no value is lost.
            "string" or "varchar" or "void" or "null" => DataType.String,
            _ => null,
        };

    /// <summary>The name in Spark's schema JSON and in its printed tree.</summary>
    public static string SparkName(DataType type) =>
        type.Kind switch
        {
            TypeKind.Int => "integer",
            TypeKind.Decimal or TypeKind.TimestampNtz => TypeSpelling.Ddl(type),
            _ => type.Kind.ToString().ToLowerInvariant(),
        };
}
