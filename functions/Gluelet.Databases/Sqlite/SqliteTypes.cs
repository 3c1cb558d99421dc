using System.Text.RegularExpressions;
using Gluelet.Databases.Access;
using Gluelet.Types;

namespace Gluelet.Databases.Sqlite;

/// <summary>
/// A column's type goes by its affinity, and then by the usual names for booleans, times and decimals.
/// </summary>
internal static partial class SqliteTypes
{
    /// <summary>A numeric column stores a fraction as a double, which keeps this many digits.</summary>
    private const int DoubleDigits = 15;

    /// <summary>Its affinity is text, so no digit is lost.</summary>
    private const string DecimalText = "DECIMAL_TEXT";

    /// <summary><see cref="DataType.Untyped"/> for a column that declares none.</summary>
    public static DataType Declared(string spelling)
    {
        string name = spelling.ToUpperInvariant();
        bool Has(params string[] words) => words.Any(name.Contains);
        return name switch
        {
            "" or "ANY" => DataType.Untyped,
            _ when Has(DecimalText) => DecimalOf(name, DecimalType.MaxPrecision) ?? DataType.String,
            _ when Has("INT") => DataType.Long,
            _ when Has("CHAR", "CLOB", "TEXT") => DataType.String,
            _ when Has("BLOB") => DataType.Binary,
            _ when Has("REAL", "FLOA", "DOUB") => DataType.Double,
            _ when Has("BOOL") => DataType.Boolean,
            _ when Has("DATETIME", "TIMESTAMP") => DataType.Timestamp,
            "DATE" => DataType.Date,
            _ when Has("DEC", "NUM") => DecimalOf(name, DoubleDigits) ?? DataType.Double,
            _ => DataType.String,
        };
    }

    /// <param name="kinds">Its values' kinds as <c>typeof</c> names them, parted by commas.</param>
    public static DatabaseColumn ByValues(string name, string? kinds) =>
        (kinds ?? "").Split(',').Except(["null", ""]).Order().ToArray() switch
        {
            ["integer"] => new(name, DataType.Long),
            ["real"] or ["integer", "real"] => new(name, DataType.Double),
            ["blob", ..] => new(name, DataType.Binary),
            [] => new(name, DataType.Untyped),
            ["text"] => new(name, DataType.String),
            _ => new(name, DataType.String) { IsOrdered = false },
        };

    public static string NameOf(DataType type) =>
        type switch
        {
            DecimalType { Precision: <= DoubleDigits } digits => $"DECIMAL({digits.Precision},{digits.Scale})",
            DecimalType digits => $"{DecimalText}({digits.Precision},{digits.Scale})",
            { IsInteger: true } => "INTEGER",
            { Kind: TypeKind.Boolean } => "BOOLEAN",
            { Kind: TypeKind.Float or TypeKind.Double } => "REAL",
            { Kind: TypeKind.Binary } => "BLOB",
            { Kind: TypeKind.Date } => "DATE",
            { IsTimestamp: true } => "TIMESTAMP",
            _ => "TEXT",
        };

    private static DecimalType? DecimalOf(string name, int maxPrecision)
    {
        Match digits = Digits().Match(name);
        int precision = digits.Success ? int.Parse(digits.Groups[1].Value) : 0;
        int scale = digits.Groups[2].Success ? int.Parse(digits.Groups[2].Value) : 0;
        return precision >= 1 && precision <= maxPrecision && scale <= precision
            ? new DecimalType(precision, scale)
            : null;
    }

    [GeneratedRegex(@"\(\s*([0-9]{1,3})\s*(?:,\s*([0-9]{1,3})\s*)?\)")]
    private static partial Regex Digits();
}
