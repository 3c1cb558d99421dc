using Gluelet.Sql.Spark.Values;
using Gluelet.Types;
using static Gluelet.Sql.Spark.Values.Templates;

namespace Gluelet.Sql.Spark.Functions;

internal static class Generators
{
    public static SparkFunction[] All { get; } =
    [
        Generator("explode explode_outer", "array", call => Each(call[0], element => Struct(["col"], [element]))),
        Generator("explode explode_outer", "map", call => Casts.EntriesOf(call[0])),
        Generator("posexplode posexplode_outer", "any", call => Numbered(call.Apply("explode", call[0]))),
        Generator("inline inline_outer", "array", call =>
            call[0].Type.ElementType is StructType ? call[0] : throw call.Unsupported("anything but structs")
        ),
        Generator("json_tuple", "string, constant...", Tuple),
        Generator("stack", "integer, any...", Stack),
    ];

    /// <summary>Whether it gives a row of nulls in place of none.</summary>
    public static bool IsOuter(string name) => name.EndsWith("_outer", StringComparison.Ordinal);

    private static SparkFunction Generator(string names, string signature, Func<Call, Value> translate) =>
        new(names, signature, translate) { Kind = FunctionKind.Generator };

    private static Value Numbered(Value rows)
    {
        StructType row = (StructType)rows.Type.ElementType!;
        Value numbered = Struct(
            ["pos", .. row.Fields.Select(field => field.Name)],
            [new("(_position - 1)::INT", DataType.Int), .. row.Fields.Select((_, i) => Field(new("_row", row), i))]
        );
        return Value.Over(
            [rows],
            $"list_transform({rows.Sql}, lambda _row, _position: {numbered.Sql})",
            new ArrayType(numbered.Type)
        );
    }

    private static Value Tuple(Call call)
    {
        Value[] cells =
        [
            .. Enumerable.Range(1, call.Count - 1).Select(key => JsonFunctions.MemberOf(call.With(call[0], call[key]))),
        ];
        return call.Apply("array", Struct(cells.Select((_, i) => $"c{i}"), cells));
    }

    private static Value Stack(Call call)
    {
        int rows = call.Integer(0);
        if (rows < 1 || (call.Count - 1) % rows != 0)
            throw call.Unsupported("values that do not fill its rows");
        return call.Apply(
            "array",
            [
                .. call
                    .Arguments.Skip(1)
                    .Chunk((call.Count - 1) / rows)
                    .Select(cells => Struct(cells.Select((_, i) => $"col{i}"), cells)),
            ]
        );
    }
}
