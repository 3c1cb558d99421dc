using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>The functions that need a window. Aggregates may have one too.</summary>
internal static class Windows
{
    public static SparkFunction[] All { get; } =
    [
        .. new SparkFunction[]
        {
            new("row_number rank dense_rank", "", call => Of(call, DataType.Int, $"{call.Name}()")),
            new("percent_rank cume_dist", "", call => Of(call, DataType.Double, $"{call.Name}()")),
            new("ntile", "integer", call => Of(call, DataType.Int, "ntile({0})")),
            new("lag lead", "any, integer = 1, any = NULL", Neighbour) { MayIgnoreNulls = true },
            new("nth_value", "any, integer", call => Of(call, call[0].Type, "nth_value({0}, {1})"))
            {
                MayIgnoreNulls = true,
            },
        }.Select(function => function with { Kind = FunctionKind.Window }),
    ];

    public static Value Of(Call call, DataType type, string template)
    {
        if (call.Syntax.IgnoresNulls)
            template = $"{template[..^1]} IGNORE NULLS)";
        return Templates.Fill(type, $"{template}{{{call.Count}}}", [.. call.Arguments, new(call.Over!, type)]);
    }

    private static Value Neighbour(Call call)
    {
        // A column of only nulls takes the default's type.
        DataType type = call[0].Type.IsUntyped ? call[2].Type : call[0].Type;
        return Of(
            call.With(call.Cast(0, type), call[1], call.Cast(2, type)),
            type,
            $"{call.Name}({{0}}, {{1}}, {{2}})"
        );
    }
}
