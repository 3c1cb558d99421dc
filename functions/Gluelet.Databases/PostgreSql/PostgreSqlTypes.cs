using System.Text.RegularExpressions;
using Gluelet.Databases.Access;
using Gluelet.Types;

namespace Gluelet.Databases.PostgreSql;

internal static partial class PostgreSqlTypes
{
    /// <summary>
    /// Spark's type for a <c>numeric</c> that names no precision. A value that it cannot hold is rescued.
    /// </summary>
    private static readonly DecimalType s_anyNumber = new(DecimalType.MaxPrecision, 18);

    /// <param name="spelling">Such as <c>numeric(9, 2)[]</c> or <c>timestamp(3) with time zone</c>.</param>
    public static DatabaseColumn ColumnOf(string name, string spelling)
    {
        bool isArray = spelling.Contains("[]");
        int[] facets =
        [
            .. Facets().Match(spelling).Groups["number"].Captures.Select(number => int.Parse(number.Value)),
        ];
        string bare = Facets().Replace(spelling, "").Replace("[]", "");
        DataType type = bare switch
        {
            "boolean" => DataType.Boolean,
            "bit" when facets is [1] && !isArray => DataType.Boolean,
            "smallint" => DataType.Short,
            "integer" => DataType.Int,
            "bigint" => DataType.Long,
            "oid" when !isArray => DataType.Long,
            "real" => DataType.Float,
            "double precision" => DataType.Double,
            "numeric" => NumericOf(facets),
            "bytea" when !isArray => DataType.Binary,
            "date" => DataType.Date,
            "timestamp with time zone" => DataType.Timestamp,
            "timestamp without time zone" => DataType.TimestampNtz,
            _ => DataType.String,
        };
        return new(name, isArray ? new ArrayType(type) : type)
        {
            MaxLength = bare is "character" or "character varying" && facets is [int length] ? length : null,
            FractionDigits = type.IsTimestamp && facets is [int digits] ? digits : 6,
        };
    }

    public static string NameOf(DataType type) =>
        type switch
        {
            DecimalType digits => $"numeric({digits.Precision},{digits.Scale})",
            ArrayType { Element: { IsNested: false, Kind: not TypeKind.Binary } element } => $"{NameOf(element)}[]",
            { Kind: TypeKind.Boolean } => "boolean",
            { Kind: TypeKind.Byte or TypeKind.Short } => "smallint",
            { Kind: TypeKind.Int } => "integer",
            { Kind: TypeKind.Long } => "bigint",
            { Kind: TypeKind.Float } => "real",
            { Kind: TypeKind.Double } => "double precision",
            { Kind: TypeKind.Binary } => "bytea",
            { Kind: TypeKind.Date } => "date",
            { Kind: TypeKind.Timestamp } => "timestamptz",
            { Kind: TypeKind.TimestampNtz } => "timestamp",
            _ => "text",
        };

    /// <summary>One that a decimal cannot describe is read as text.</summary>
    private static DataType NumericOf(int[] facets) =>
        facets switch
        {
            [] => s_anyNumber,
            [<= DecimalType.MaxPrecision and int precision] => new DecimalType(precision, 0),
            [<= DecimalType.MaxPrecision and int precision, >= 0 and int scale] when scale <= precision =>
                new DecimalType(precision, scale),
            _ => DataType.String,
        };

    [GeneratedRegex(@"\((?<number>-?\d{1,9})(, ?(?<number>-?\d{1,9}))?\)")]
    private static partial Regex Facets();
}
