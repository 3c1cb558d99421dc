using System.Text.RegularExpressions;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;
using static Gluelet.Sql.Spark.Values.Templates;

namespace Gluelet.Sql.Spark.Functions;

internal static class StructsAndMaps
{
    public static SparkFunction[] All { get; } =
    [
        new("struct", "any...", call => Struct(call.Syntax.Arguments.Select(FieldName), call.Arguments)),
        new("named_struct", "constant, any...", Named),
        new("map", "any, any...", call =>
            FromArrays(call.With(call.Apply("array", Every(call, 0)), call.Apply("array", Every(call, 1))))
        ),
        new("map_from_arrays", "array, array", FromArrays),
        new("map_from_entries", "array", FromEntries),
        new("map_concat", "map...", call =>
            FromEntries(call.With(call.Apply("concat", [.. call.Arguments.Select(Casts.EntriesOf)])))
        ),
        new("str_to_map", "string, constant = ',', constant = ':'", Parse),
        new("[] element_at try_element_at", "map, any", call =>
            WithKey(call).Sql(call[0].Type.ElementType!, "map_extract_value({0}, {1})")
        ),
        new("[]", "any, constant", call => MemberOf(call[0], call.Text(1))) { Note = "A field, as with a dot" },
        new("size cardinality", "map", DataType.Int, "coalesce(cardinality({0})::INT, -1)"),
        new("map_keys", "map", call => call.Sql(new ArrayType(((MapType)call[0].Type).Key), "map_keys({0})")),
        new("map_values", "map", call => call.Sql(new ArrayType(call[0].Type.ElementType!), "map_values({0})")),
        new("map_entries", "map", call => Casts.EntriesOf(call[0])),
        new("map_contains_key", "map, any", call =>
            call.Apply("array_contains", call.Apply("map_keys", call[0]), call[1])
        ),
    ];

    /// <summary>A struct's field, that field of each of an array's structs, or a map's value.</summary>
    public static Value MemberOf(Value owner, string name) =>
        owner.Type switch
        {
            StructType row => row.IndexOf(name) is >= 0 and int index
                ? Field(owner, index)
                : throw TranslationException.Unknown(name, row.Fields.Select(field => field.Name)),
            ArrayType { Element: StructType or { IsUntyped: true } } => Each(owner, element => MemberOf(element, name)),
            MapType { Key.Kind: TypeKind.String } map => Fill(
                map.Value,
                "map_extract_value({0}, {1})",
                owner,
                Value.Of(Literal.Of(name))
            ),
            { IsUntyped: true } => owner,
            _ => throw new TranslationException(
                $"{Printable.Excerpt(owner.Type.ToString())} has no field '{Printable.Excerpt(name)}'"
            ),
        };

    private static string FieldName(Expression argument, int index) =>
        argument is Aliased named ? named.Names[0] : $"col{index + 1}";

    /// <summary>Every second argument.</summary>
    private static Value[] Every(Call call, int first) =>
        call.Count % 2 == 0
            ? [.. call.Arguments.Where((_, i) => i % 2 == first)]
            : throw call.Unsupported("an odd number of arguments");

    private static Value Named(Call call) => Struct(Every(call, 0).Select((_, i) => call.Text(2 * i)), Every(call, 1));

    private static Value FromArrays(Call call) =>
        call.Sql(new MapType(call[0].Type.ElementType!, call[1].Type.ElementType!), "map({0}, {1})");

    private static Value FromEntries(Call call) =>
        call[0].Type.ElementType is StructType { Fields: [Field key, Field value] }
            ? call.Sql(
                new MapType(key.Type, value.Type),
                "CASE WHEN list_count({0}) = len({0}) THEN map_from_entries({0}) END"
            )
            : throw call.Unsupported("anything but structs of two fields");

    private static Call WithKey(Call call)
    {
        DataType key = ((MapType)call[0].Type).Key;
        return Coercion.Wider([key, call[1].Type]) == key
            ? call.With(call[0], call.Cast(1, key))
            : throw call.Unsupported($"a key of {call[1].Type}");
    }

    private static Value Parse(Call call)
    {
        (Regex between, Regex within) = (call.Parsed(1, JavaRegex.Parse), call.Parsed(2, JavaRegex.Parse));
        ArrayType entries = new(new StructType([new("key", DataType.String), new("value", DataType.String)]));
        return FromEntries(
            call.With(
                call.ByRow(entries, args => Patterns.Split(between, (string)args[0], limit: 0).Select(Entry).ToArray())
            )
        );

        object Entry(object pair) => Patterns.Split(within, (string)pair, limit: 2).Append(null).Take(2).ToArray();
    }
}
