using Gluelet.Types;

namespace Gluelet.Tests.Writing;

/// <summary>Spells test values in DuckDB's SQL, so that it can say what the files should hold.</summary>
internal static class DuckSql
{
    public static string Type(DataType type) =>
        type switch
        {
            StructType row =>
                $"STRUCT({string.Join(", ", row.Fields.Select(field => $"{field.Name} {Type(field.Type)}"))})",
            ArrayType list => $"{Type(list.Element)}[]",
            MapType map => $"MAP({Type(map.Key)}, {Type(map.Value)})",
            DecimalType number => $"DECIMAL({number.Precision},{number.Scale})",
            _ => type.Kind switch
            {
                TypeKind.Byte => "TINYINT",
                TypeKind.Short => "SMALLINT",
                TypeKind.Int => "INTEGER",
                TypeKind.Long => "BIGINT",
                TypeKind.String => "VARCHAR",
                TypeKind.Binary => "BLOB",
                TypeKind.Timestamp => "TIMESTAMP WITH TIME ZONE",
                TypeKind.TimestampNtz => "TIMESTAMP",
                _ => type.Kind.ToString().ToUpperInvariant(),
            },
        };

    public static string Literal(DataType type, object value) =>
        value is null
            ? "NULL"
            : type switch
            {
                StructType row =>
                    $"{{{string.Join(", ", row.Fields.Select(field => $"{field.Name}: {Member(value, field.Name, field.Type)}"))}}}",
                ArrayType list =>
                    $"[{string.Join(", ", ((object[])value).Select(element => Literal(list.Element, element)))}]",
                MapType map => "MAP "
                    + $"{{{string.Join(", ", ((object[])value).Select(entry => $"{Member(entry, "key", map.Key)}: {Member(entry, "value", map.Value)}"))}}}",
                DecimalType number =>
                    $"'{((Int128)value).ToString($"D{number.Scale + 1}").Insert(((Int128)value).ToString($"D{number.Scale + 1}").Length - number.Scale, ".")}'::{Type(type)}",
                { Kind: TypeKind.Binary } => $"unhex('{Convert.ToHexString((byte[])value)}')",
                { Kind: TypeKind.Date } => $"'{DateTime.UnixEpoch.AddDays((int)value):yyyy-MM-dd}'::DATE",
                { Kind: TypeKind.Timestamp or TypeKind.TimestampNtz } =>
                    $"'{DateTime.UnixEpoch.AddTicks(10 * (long)value):yyyy-MM-dd HH:mm:ss.ffffff}'::{Type(type)}",
                _ => $"'{value.ToString().Replace("'", "''")}'::{Type(type)}",
            };

    private static string Member(object row, string name, DataType type) =>
        Literal(type, ((Dictionary<string, object>)row).GetValueOrDefault(name));
}
