using Gluelet.Sql.Native;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Values;

/// <summary>A translated expression. DuckDB gives its SQL exactly the type that Spark would.</summary>
/// <remarks>It is an expression too, so that a tree may hold parts that are translated already.</remarks>
internal sealed record Value(string Sql, DataType Type) : Expression
{
    /// <summary>The constant that it is, if any.</summary>
    public Literal? Literal { get; init; }

    /// <summary>Whether each evaluation may differ, as with <c>rand()</c>.</summary>
    public bool IsVolatile { get; init; }

    public bool HasAggregate { get; init; }

    /// <summary>The same, but no constant. Spark gives a decimal's digits by how a number is written.</summary>
    public Value Computed => this with { Literal = null };

    public static Value Of(Literal literal) =>
        new($"{SqlText.Literal(literal.Text)}::{Spell(literal.Type)}", literal.Type) { Literal = literal };

    public static Value Null(DataType type) => Of(new(type, Text: null));

    /// <summary>DuckDB's name for a type. NULL's own type counts as a string, which can be cast to any other.</summary>
    public static string Spell(DataType type) =>
        SqlText.Type(type.Map(part => part.IsUntyped ? DataType.String : part));

    public override string ToString() => Sql;

    /// <summary>An expression over these parts.</summary>
    public static Value Over(IReadOnlyList<Value> parts, string sql, DataType type) =>
        new(sql, type)
        {
            IsVolatile = parts.Any(part => part.IsVolatile),
            HasAggregate = parts.Any(part => part.HasAggregate),
        };
}
