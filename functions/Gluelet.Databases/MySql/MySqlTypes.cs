using Gluelet.Databases.Access;
using Gluelet.Types;
using MySqlConnector;

namespace Gluelet.Databases.MySql;

internal static class MySqlTypes
{
    private const int MaxScale = 30;

    public static DatabaseColumn ColumnOf(MySqlDbColumn column) =>
        new(column.ColumnName, TypeOf(column))
        {
            MaxLength = column.ProviderType is MySqlDbType.VarChar or MySqlDbType.VarString or MySqlDbType.String
                ? column.ColumnSize
                : null,
            FractionDigits = Math.Min(column.NumericScale ?? 0, 6),
            IsBits = column.ProviderType is MySqlDbType.Bit,
        };

    public static string NameOf(DataType type) =>
        type switch
        {
            DecimalType { Scale: <= MaxScale } digits => $"DECIMAL({digits.Precision},{digits.Scale})",
            { Kind: TypeKind.Boolean } => "BOOLEAN",
            { Kind: TypeKind.Byte } => "TINYINT",
            { Kind: TypeKind.Short } => "SMALLINT",
            { Kind: TypeKind.Int } => "INT",
            { Kind: TypeKind.Long } => "BIGINT",
            { Kind: TypeKind.Float } => "FLOAT",
            { Kind: TypeKind.Double } => "DOUBLE",
            { Kind: TypeKind.Binary } => "LONGBLOB",
            { Kind: TypeKind.Date } => "DATE",

            // A TIMESTAMP ends in 2038.
            { IsTimestamp: true } => "DATETIME(6)",
            _ => "LONGTEXT CHARACTER SET utf8mb4",
        };

    private static DataType TypeOf(MySqlDbColumn column) =>
        column.ProviderType switch
        {
            MySqlDbType.Bool => DataType.Boolean,
            MySqlDbType.Bit when column.ColumnSize == 1 => DataType.Boolean,
            MySqlDbType.Byte => DataType.Byte,
            MySqlDbType.UByte or MySqlDbType.Int16 => DataType.Short,
            MySqlDbType.UInt16 or MySqlDbType.Int24 or MySqlDbType.UInt24 or MySqlDbType.Int32 or MySqlDbType.Year =>
                DataType.Int,
            MySqlDbType.UInt32 or MySqlDbType.Int64 => DataType.Long,
            MySqlDbType.Bit when column.ColumnSize < 64 => DataType.Long,
            MySqlDbType.UInt64 or MySqlDbType.Bit => new DecimalType(20, 0),
            MySqlDbType.Float => DataType.Float,
            MySqlDbType.Double => DataType.Double,
            MySqlDbType.Decimal
            or MySqlDbType.NewDecimal
                when column
                    is {
                        NumericPrecision: >= 1 and <= DecimalType.MaxPrecision and int precision,
                        NumericScale: int scale
                    } => new DecimalType(Math.Max(precision, scale), scale),
            MySqlDbType.Date or MySqlDbType.Newdate => DataType.Date,
            MySqlDbType.Timestamp => DataType.Timestamp,
            MySqlDbType.DateTime => DataType.TimestampNtz,
            _ => column.DataType == typeof(byte[]) ? DataType.Binary : DataType.String,
        };
}
