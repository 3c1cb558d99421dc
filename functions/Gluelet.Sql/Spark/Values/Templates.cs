using System.Text.RegularExpressions;
using Gluelet.Sql.Native;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Values;

/// <summary>Builds values from DuckDB's SQL, in which <c>{0}</c> stands for the first argument.</summary>
internal static partial class Templates
{
    private const int MaxRepeatedLength = 120;

    public static Value Fill(DataType type, string template, params IReadOnlyList<Value> arguments)
    {
        // To repeat an argument would draw a random number twice, and nested calls would grow exponentially.
        bool repeats = Slot()
            .Matches(template)
            .CountBy(IndexOf)
            .Any(uses =>
                uses.Value > 1 && arguments[uses.Key] is { IsVolatile: true } or { Sql.Length: > MaxRepeatedLength }
            );
        string sql = repeats
            ? BoundOnce(template, arguments)
            : Slot().Replace(template, slot => arguments[IndexOf(slot)].Sql);
        return Value.Over(arguments, $"({sql})::{Value.Spell(type)}", type);
    }

    /// <summary>Such as <c>{0}, {1}</c>.</summary>
    public static string Slots(int count, string separator = ", ") =>
        string.Join(separator, Enumerable.Range(0, count).Select(index => $"{{{index}}}"));

    /// <summary>An array with a value for each element of another.</summary>
    public static Value Each(Value array, Func<Value, Value> change)
    {
        Value changed = change(new("_element", array.Type.ElementType!));
        ArrayType type = new(changed.Type);
        return Value.Over(
            [array, changed],
            $"list_transform({array.Sql}, lambda _element: {changed.Sql})::{Value.Spell(type)}",
            type
        );
    }

    public static Value Field(Value row, int index)
    {
        Field field = ((StructType)row.Type).Fields[index];
        return Value.Over([row], $"struct_extract({row.Sql}, {SqlText.Literal(field.Name)})", field.Type);
    }

    public static Value Struct(IEnumerable<string> names, IReadOnlyList<Value> values)
    {
        StructType type = new([.. names.Zip(values, (name, value) => new Field(name, value.Type))]);
        if (type.PositionsByName().Count < values.Count || type.Fields.Any(field => field.Name.Length == 0))
            throw TranslationException.Unsupported("a struct whose fields do not each have a name of their own");
        return Fill(type, $"row({Slots(values.Count)})", values);
    }

    /// <summary>A value, or null where another is null.</summary>
    public static Value Unless(Value nullable, Value result) =>
        Fill(result.Type, "CASE WHEN {0} IS NOT NULL THEN {1} END", nullable, result);

    /// <summary>What sorts as the value does in Spark. DuckDB puts the nulls inside a nested value last.</summary>
    public static Value SortKeyOf(Value value) =>
        value.Type switch
        {
            MapType => throw new TranslationException("maps cannot be compared or sorted"),
            ArrayType => Each(value, NullsFirst),
            StructType row => Unless(value, Numbered([.. row.Fields.Select((_, i) => NullsFirst(Field(value, i)))])),
            _ => value,
        };

    private static Value NullsFirst(Value value) =>
        Numbered([Fill(DataType.Boolean, "{0} IS NOT NULL", value), SortKeyOf(value)]);

    private static Value Numbered(Value[] values) => Struct(values.Select((_, i) => $"k{i}"), values);

    private static string BoundOnce(string template, IReadOnlyList<Value> arguments)
    {
        IEnumerable<string> fields = arguments.Select((argument, i) => $"a{i} := {argument.Sql}");
        string body = Slot()
            .Replace(template, slot =>
                arguments[IndexOf(slot)] is { Literal: not null } constant ? constant.Sql : $"_bound.a{IndexOf(slot)}"
            );
        return $"list_transform([struct_pack({string.Join(", ", fields)})], lambda _bound: {body})[1]";
    }

    private static int IndexOf(Match slot) => int.Parse(slot.Groups[1].ValueSpan);

    [GeneratedRegex(@"(?<!\\x)\{([0-9]+)\}")]
    private static partial Regex Slot();
}
