using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>The functions that take a lambda.</summary>
internal static class Lambdas
{
    public static SparkFunction[] All { get; } =
    [
        new("transform", "array, lambda", Transform),
        new("filter", "array, lambda", call => Apply(call, "list_filter", body => Condition(call, body), _ => call[0].Type)),
        new("exists", "array, lambda", call => Verdict(call, decisive: "true", otherwise: "false")),
        new("forall", "array, lambda", call => Verdict(call, decisive: "false", otherwise: "true")),
        new("aggregate reduce", "array, any, lambda", Reduce) { Note = "The start and the elements must have one type" },
    ];

    private static Value Transform(Call call) => Apply(call, "list_transform", body => body, body => new ArrayType(body.Type));

    private static Value Condition(Call call, Value body) =>
        Coercion.IsImplicit(body.Type, DataType.Boolean)
            ? call.Emitter.Cast(body, DataType.Boolean)
            : throw call.Unsupported("a lambda that gives no boolean");

    /// <summary>The second parameter is the index, which DuckDB counts from 1.</summary>
    private static Value Apply(Call call, string function, Func<Value, Value> check, Func<Value, DataType> typeOf)
    {
        (string element, string position) = ($"_element{call.Depth}", $"_position{call.Depth}");
        Value body = check(call.Bind(
            (Lambda)call.Syntax.Arguments[1],
            [new(element, call[0].Type.ElementType!), new($"({position} - 1)::INT", DataType.Int)]
        ));
        string sql = $"{function}({call[0].Sql}, lambda {element}, {position}: {body.Sql})";
        return Templates.Fill(typeOf(body), "{0}", Value.Over([call[0], body], sql, typeOf(body)));
    }

    /// <summary>Null if no element decides, and one gives null.</summary>
    private static Value Verdict(Call call, string decisive, string otherwise) =>
        Templates.Fill(
            DataType.Boolean,
            $"CASE WHEN list_contains({{0}}, {decisive}) THEN {decisive} WHEN list_count({{0}}) = len({{0}}) THEN {otherwise} END",
            Apply(call, "list_transform", body => Condition(call, body), body => new ArrayType(body.Type))
        );

    private static Value Reduce(Call call)
    {
        DataType type = call[1].Type;
        (string sum, string element) = ($"_sum{call.Depth}", $"_element{call.Depth}");
        Value body = call.Bind((Lambda)call.Syntax.Arguments[2], [new(sum, type), new(element, type)]);
        if (body.Type != type || call[0].Type.ElementType != type)
            throw call.Unsupported("a start, elements and a result of different types");
        Value all = Templates.Fill(call[0].Type, "[{0}] || {1}", call[1], call[0]);
        return Value.Over([all, body], $"list_reduce({all.Sql}, lambda {sum}, {element}: {body.Sql})", type);
    }
}
