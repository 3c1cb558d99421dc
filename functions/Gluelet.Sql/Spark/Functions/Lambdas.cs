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
        new("filter", "array, lambda", call =>
            Apply(call, "list_filter", body => Condition(call, body), _ => call[0].Type)
        ),
        new("map_filter", "map, lambda", call => OfEntries(call, "list_filter", (_, body) => Condition(call, body))),
        new("transform_values", "map, lambda", call =>
            OfEntries(call, "list_transform", (key, body) => Templates.Struct(["key", "value"], [key, body]))
        ),
        new("exists", "array, lambda", call => Verdict(call, decisive: "true", otherwise: "false")),
        new("forall", "array, lambda", call => Verdict(call, decisive: "false", otherwise: "true")),
        new("aggregate reduce", "array, any, lambda", Reduce) { Note = "The lambda must give the start's type" },
    ];

    private static Value Transform(Call call) =>
        Apply(call, "list_transform", body => body, body => new ArrayType(body.Type));

    private static Value Condition(Call call, Value body) =>
        Coercion.IsImplicit(body.Type, DataType.Boolean)
            ? call.Emitter.Cast(body, DataType.Boolean)
            : throw call.Unsupported("a lambda that gives no boolean");

    /// <summary>The second parameter is the index, which DuckDB counts from 1.</summary>
    private static Value Apply(Call call, string function, Func<Value, Value> check, Func<Value, DataType> typeOf)
    {
        (string element, string position) = ($"_element{call.Depth}", $"_position{call.Depth}");
        Value body = check(
            call.Bind(
                (Lambda)call.Syntax.Arguments[1],
                [new(element, call[0].Type.ElementType!), new($"({position} - 1)::INT", DataType.Int)]
            )
        );
        string sql = $"{function}({call[0].Sql}, lambda {element}, {position}: {body.Sql})";
        return Templates.Fill(typeOf(body), "{0}", Value.Over([call[0], body], sql, typeOf(body)));
    }

    /// <param name="result">Gets an entry's key and the lambda's value.</param>
    private static Value OfEntries(Call call, string function, Func<Value, Value, Value> result)
    {
        Value entries = Casts.EntriesOf(call[0]);
        Value entry = new($"_entry{call.Depth}", entries.Type.ElementType!);
        Value key = Templates.Field(entry, 0);
        Value body = result(key, call.Bind((Lambda)call.Syntax.Arguments[1], [key, Templates.Field(entry, 1)]));
        DataType type = body.Type is StructType ? new ArrayType(body.Type) : entries.Type;
        return call.Apply(
            "map_from_entries",
            Value.Over([entries, body], $"{function}({entries.Sql}, lambda {entry.Sql}: {body.Sql})", type)
        );
    }

    /// <summary>Null if no element decides, and one gives null.</summary>
    private static Value Verdict(Call call, string decisive, string otherwise) =>
        Templates.Fill(
            DataType.Boolean,
            $"CASE WHEN list_contains({{0}}, {decisive}) THEN {decisive} WHEN list_count({{0}}) = len({{0}}) THEN "
                + $"{otherwise} END",
            Apply(call, "list_transform", body => Condition(call, body), body => new ArrayType(body.Type))
        );

    /// <summary>
    /// DuckDB wants one type for the sum and the elements, so each is a struct with a place for both.
    /// </summary>
    private static Value Reduce(Call call)
    {
        (Value start, Value none) = (call[1], Value.Null(call[0].Type.ElementType!));
        Value first = Pair(start, none);
        (Value before, Value next) = (new($"_before{call.Depth}", first.Type), new($"_next{call.Depth}", first.Type));
        Value sum = call.Bind((Lambda)call.Syntax.Arguments[2], [Templates.Field(before, 0), Templates.Field(next, 1)]);
        if (sum.Type != start.Type)
            throw call.Unsupported($"a start of {start.Type} and a lambda that gives {sum.Type}");
        Value rest = Templates.Each(call[0], element => Pair(Value.Null(start.Type), element));
        string sql =
            $"list_reduce([{first.Sql}] || {rest.Sql}, lambda {before.Sql}, {next.Sql}: {Pair(sum, none).Sql})";
        return Templates.Field(Value.Over([first, rest, sum], sql, first.Type), 0);

        static Value Pair(Value sum, Value element) => Templates.Struct(["sum", "element"], [sum, element]);
    }
}
