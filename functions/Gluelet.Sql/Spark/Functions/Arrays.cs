using Gluelet.Sql.Kernels;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;
using static Gluelet.Sql.Spark.Values.Templates;

namespace Gluelet.Sql.Spark.Functions;

internal static class Arrays
{
    public static SparkFunction[] All { get; } =
    [
        new("array", "", new ArrayType(DataType.Untyped), "[]"),
        new("array", "any...", Create),
        new("[] get", "array, integer", call =>
            call.Sql(ElementOf(call), "CASE WHEN {1} >= 0 THEN ({0})[{1}::BIGINT + 1] END")
        )
        {
            Note = "It counts from 0",
        },
        new("element_at try_element_at", "array, integer", call =>
            call.Sql(ElementOf(call), "CASE WHEN {1} = 0 THEN error('element_at counts from 1') ELSE ({0})[{1}] END")
        ),
        new("size cardinality", "array", DataType.Int, "coalesce(len({0}), -1)") { Note = "-1 for null" },
        new("array_size", "array", DataType.Int, "len({0})"),
        new("array_contains", "array, any", call =>
            WithElement(call)
                .Sql(
                    DataType.Boolean,
                    "CASE WHEN list_contains({0}, {1}) THEN true WHEN {1} IS NOT NULL AND list_count({0}) = "
                        + "len({0}) THEN false END"
                )
        ),
        new("array_position", "array, any", call =>
            WithElement(call)
                .Sql(
                    DataType.Long,
                    "CASE WHEN {0} IS NOT NULL AND {1} IS NOT NULL THEN coalesce(list_position({0}, {1}), 0) END"
                )
        ),
        new("array_remove", "array, any", call =>
            Edit(WithElement(call), (items, args) => items.Where(item => Boxed.Compare(item, args[1]) != 0))
        ),
        new("array_append", "array, any", call =>
            call.Apply("concat", WithElement(call)[0], call.Apply("array", call[1]))
        ),
        new("array_compact", "array", call => Edit(call, (items, _) => items.Where(item => item is not null))),
        new("array_distinct", "array", call => Edit(call, (items, _) => Distinct(items))),
        new("array_union", "array, array", call =>
            Edit(call.Widened(promotesToString: false), (items, args) => Distinct([.. items, .. (object?[])args[1]]))
        ),
        new("array_intersect", "array, array", call => Filter(call, keepsShared: true)),
        new("array_except", "array, array", call => Filter(call, keepsShared: false)),
        new("arrays_overlap", "array, array", call =>
            call.Widened(promotesToString: false)
                .ByRow(DataType.Boolean, args => Overlap((object?[])args[0], (object?[])args[1]))
        ),
        new("arrays_zip", "array...", Zip),
        new("sort_array", "array, boolean = true", call =>
            Edit(call, (items, args) => (bool)args[1] ? items.Order(Boxed.Order) : items.OrderDescending(Boxed.Order))
        ),
        new("array_sort", "array", call =>
            Edit(call, (items, _) => items.Order(Boxed.Order).OrderBy(item => item is null))
        )
        {
            Note = "Without a comparator",
        },
        new("array_max", "array", call => call.ByRow(ElementOf(call), args => ((object?[])args[0]).Max(Boxed.Order))),
        new("array_min", "array", call => call.ByRow(ElementOf(call), args => ((object?[])args[0]).Min(Boxed.Order))),
        new("slice", "array, int, int", call =>
            Edit(call, (items, args) => Slice(items, (long)args[1], (long)args[2]))
        ),
        new("reverse", "string", DataType.String, args => string.Concat(((string)args[0]).EnumerateRunes().Reverse())),
        new("reverse", "array", call => Edit(call, (items, _) => Enumerable.Reverse(items))),
        new("array_join", "array, string", call => Join(call, items => items.OfType<string>())),
        new("array_join", "array, string, constant", call =>
            Join(call, items => items.Select(item => item ?? call.Text(2)))
        ),
        new("flatten", "array", Flatten),
        new("array_repeat", "any, int", call => call.Sql(new ArrayType(call[0].Type), "repeat([{0}], {1})")),
        new("sequence", "integer, integer", call =>
            Sequence(call.Widened(), "CASE WHEN {0} <= {1} THEN 1 ELSE -1 END")
        ),
        new("sequence", "integer, integer, integer", call =>
            Sequence(
                call.Widened(),
                "CASE WHEN {0} <> {1} AND sign({1} - {0}) <> sign({2}) THEN error('the step of a sequence must "
                    + "lead to its end') WHEN {2} = 0 THEN 1 ELSE {2} END"
            )
        ),
        new("sequence", "any, any", Days) { Note = "Of dates" },
    ];

    private static DataType ElementOf(Call call) => call[0].Type.ElementType!;

    private static Value Create(Call call)
    {
        call = call.Widened();
        return call.Sql(new ArrayType(call[0].Type), $"[{Slots(call.Count)}]");
    }

    /// <summary>The array and a value, in one type.</summary>
    private static Call WithElement(Call call)
    {
        DataType type = Coercion.Wider([ElementOf(call), call[1].Type], promotesToString: false);
        return call.With(call.Cast(0, new ArrayType(type)), call.Cast(1, type));
    }

    private static Value Edit(Call call, Func<object?[], object[], IEnumerable<object?>> edit) =>
        call.ByRow(call[0].Type, args => edit((object?[])args[0], args).ToArray());

    private static IEnumerable<object?> Distinct(object?[] items) =>
        items.Where(new SortedSet<object?>(Boxed.Order).Add);

    private static Value Filter(Call call, bool keepsShared) =>
        Edit(call.Widened(promotesToString: false), (items, args) =>
        {
            SortedSet<object?> others = new((object?[])args[1], Boxed.Order);
            return Distinct(items).Where(item => others.Contains(item) == keepsShared);
        });

    /// <summary>Null if they share no value, and either has a null that might be one.</summary>
    private static bool? Overlap(object?[] a, object?[] b) =>
        new SortedSet<object?>(a.OfType<object>(), Boxed.Order).Overlaps(b) ? true
        : a.Length > 0 && b.Length > 0 && (a.Contains(null) || b.Contains(null)) ? null
        : false;

    private static Value Zip(Call call)
    {
        IEnumerable<string> names = call.Syntax.Arguments.Select(
            (array, i) => (array as Syntax.Aliased)?.Names[0] ?? $"{i}"
        );
        Value row = Struct(names, [.. call.Arguments.Select(array => Value.Null(array.Type.ElementType!))]);
        return call.ByRow(new ArrayType(row.Type), args =>
        {
            object?[][] arrays = [.. args.Cast<object?[]>()];
            return Enumerable
                .Range(0, arrays.Max(array => array.Length))
                .Select(object (i) => Array.ConvertAll(arrays, array => array.ElementAtOrDefault(i)))
                .ToArray();
        });
    }

    private static IEnumerable<object?> Slice(object?[] items, long start, long length) =>
        start == 0 || length < 0 ? throw new GlueletException("slice counts from 1, and takes no negative length")
        : start < -items.Length ? []
        : items.Skip((int)(start > 0 ? start - 1 : items.Length + start)).Take((int)length);

    private static Value Join(Call call, Func<object?[], IEnumerable<object>> parts) =>
        call.With([call.Cast(0, new ArrayType(DataType.String)), .. call.Arguments.Skip(1)])
            .ByRow(DataType.String, args => string.Join((string)args[1], parts((object?[])args[0])));

    private static Value Flatten(Call call) =>
        ElementOf(call) is ArrayType inner
            ? call.Sql(inner, "CASE WHEN list_count({0}) = len({0}) THEN flatten({0}) END")
            : throw call.Unsupported("anything but an array of arrays");

    private static Value Sequence(Call call, string step) =>
        call.Sql(new ArrayType(call[0].Type), $"generate_series({{0}}::BIGINT, {{1}}::BIGINT, ({step})::BIGINT)");

    private static Value Days(Call call) =>
        call.Arguments.All(argument => argument.Type == DataType.Date)
            ? Each(call.Apply("sequence", call.Apply("unix_date", call[0]), call.Apply("unix_date", call[1])), day =>
                call.Apply("date_from_unix_date", day)
            )
            : throw call.Unsupported($"{call[0].Type} and {call[1].Type}");
}
