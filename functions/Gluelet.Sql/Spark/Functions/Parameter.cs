using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>
/// A parameter, spelt as <c>KIND</c>, <c>KIND...</c> or <c>KIND = DEFAULT</c>. Its kind is a type, to which Spark casts
/// the argument by itself, or one of the words in <see cref="TypeFor"/>.
/// </summary>
internal sealed record Parameter(string Kind, bool Repeats, Literal? Default)
{
    /// <summary>Stands for a lambda among a call's arguments.</summary>
    public static Value Lambda { get; } = new("", DataType.Untyped);

    public static Parameter Parse(string text)
    {
        string[] parts = text.Split(" = ");
        Literal? standIn = parts is [_, string given] ? (Literal)SparkParser.Expression(given) : null;
        return new(parts[0].TrimEnd('.'), parts[0].EndsWith('.'), standIn);
    }

    /// <summary>The type that an argument takes here. Null if it does not suit.</summary>
    public DataType? TypeFor(Value argument)
    {
        DataType type = argument.Type;
        if (argument == Lambda || Kind is "lambda")
            return argument == Lambda && Kind is "lambda" ? type : null;
        return Kind switch
        {
            "any" => type,
            "number" => type.IsNumber ? type : Implicit(type, DataType.Double),
            "integer" => type.IsInteger ? type
            : type.IsUntyped ? DataType.Int
            : null,
            "array" => type.IsUntyped ? new ArrayType(type) : type as ArrayType,
            "map" => type.IsUntyped ? new MapType(DataType.String, type) : type as MapType,
            "bytes" => type == DataType.Binary ? type : null,
            "constant" => Coercion.IsString(type) ? type : null,
            _ => Implicit(type, DdlParser.ParseType(Kind)),
        };
    }

    private static DataType? Implicit(DataType from, DataType to) => Coercion.IsImplicit(from, to) ? to : null;
}
