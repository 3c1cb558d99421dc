using System.Text;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;
using static Gluelet.Sql.Spark.Values.Templates;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>Lengths and positions count code points.</summary>
internal static class Strings
{
    /// <summary>Letters whose capital is several letters in Spark, and one in DuckDB.</summary>
    private const string Ligatures = @"[ŉǰΐΰևẖ-ẚ\x{1F50}-\x{1FFC}\x{FB00}-\x{FB17}]";

    public static SparkFunction[] All { get; } =
    [
        new("length len char_length character_length", "bytes", DataType.Int, "octet_length({0})"),
        new("length len char_length character_length", "string", DataType.Int, "length({0})"),
        new("octet_length", "string", DataType.Int, "strlen({0})"),
        new(
            "upper ucase",
            "string",
            DataType.String,
            $"CASE WHEN {Has(Ligatures)} THEN {Refuse("upper of a ligature")} ELSE upper(replace({{0}}, 'ß', 'SS')) END"
        ),
        new(
            "lower lcase",
            "string",
            DataType.String,
            $"CASE WHEN {Has("Σ")} THEN {Refuse("lower of Σ")} ELSE lower(replace({{0}}, 'İ', 'i̇')) END"
        ),
        new("initcap", "string", DataType.String, args => Capitalised((string)args[0])),
        new("trim ltrim rtrim", "string", call => call.Sql(DataType.String, $"{call.Name}({{0}}, ' ')")),
        new("trim ltrim rtrim", "string, string", call => call.Sql(DataType.String, $"{call.Name}({{1}}, {{0}})"))
        {
            Note = "The characters come first",
        },
        new("btrim", "string, string = ' '", DataType.String, "trim({0}, {1})"),
        new("concat", "any...", Concat) { Note = "Also `||`, and of arrays" },
        new("concat_ws", "string, any...", Separated),
        new("substring substr", "string, int, int = 2147483647", call => Substring(OfText(call))),
        new("left", "string, int", call => call.Apply("substring", OfText(call)[0], Value.Of(Literal.Of(1)), call[1])),
        new("right", "string, int", DataType.String, "CASE WHEN {1} <= 0 THEN left({0}, 0) ELSE right({0}, {1}) END"),
        new("lpad rpad", "string, int, string = ' '", call =>
            OfText(call)
                .Sql(
                    DataType.String,
                    $"CASE WHEN {{2}} = '' THEN left({{0}}, greatest({{1}}, {{1}} * 0)) ELSE {call.Name}({{0}}, "
                        + "{1}, {2}) END"
                )
        ),
        new("instr", "string, string", DataType.Int, "instr({0}, {1})"),
        new("locate position", "string, string, integer = 1", Locate),
        new("contains", "string, string", call => OfText(call).Sql(DataType.Boolean, "contains({0}, {1})")),
        new("startswith", "string, string", DataType.Boolean, "starts_with({0}, {1})"),
        new("endswith", "string, string", DataType.Boolean, "ends_with({0}, {1})"),
        new("replace", "string, string, string = ''", DataType.String, "replace({0}, {1}, {2})"),
        new("translate", "string, string, string", DataType.String, "translate({0}, {1}, {2})"),
        new("repeat", "string, int", DataType.String, "repeat({0}, {1})"),
        new("space", "int", DataType.String, "repeat(' ', {0})"),
        new("split_part", "string, string, int", DataType.String, args =>
            Part((string)args[0], (string)args[1], (long)args[2])
        ),
        new("substring_index", "string, string, int", DataType.String, args =>
            UpTo((string)args[0], (string)args[1], (long)args[2])
        ),
        new("ascii", "string", DataType.Int, "ascii({0})"),
        new("chr char", "bigint", DataType.String, "CASE WHEN {0} < 0 THEN '' ELSE chr(({0} % 256)::INT) END"),
        new("format_string printf", "constant, any...", Formatting.FormatString)
        {
            Note = "`%s`, `%d`, `%f` and `%x`, with a width, a precision and the flags `-`, `0`, `+` and `,`",
        },
        new("format_number", "number, integer", DataType.String, args => Formatting.Grouped(args[0], (long)args[1])),
    ];

    private static string Has(string pattern) => $"regexp_matches({{0}}, '{pattern}')";

    private static string Refuse(string what) => $"error('{what} is not supported')";

    /// <summary>For a function that Spark also has for binary values, which must not be taken for text.</summary>
    private static Call OfText(Call call) =>
        call.Syntax.Arguments.Any(argument => argument is Value { Type.Kind: TypeKind.Binary })
            ? throw call.Unsupported("binary")
            : call;

    private static Value Concat(Call call)
    {
        if (call.Arguments.Any(argument => argument.Type is ArrayType))
            call = call.Widened();
        else if (call.Arguments.Any(argument => argument.Type != DataType.Binary))
            call = call.With([.. call.Arguments.Select(argument => AsText(call, argument))]);
        return call.Sql(call[0].Type, Slots(call.Count, " || "));
    }

    private static Value AsText(Call call, Value value) =>
        value.Type.IsNested ? throw call.Unsupported($"{value.Type}") : call.Emitter.Cast(value, DataType.String);

    private static Value Separated(Call call)
    {
        ArrayType texts = new(DataType.String);
        Value[] lists =
        [
            .. call
                .Arguments.Skip(1)
                .Select(part =>
                    part.Type is ArrayType ? call.Emitter.Cast(part, texts) : Fill(texts, "[{0}]", AsText(call, part))
                ),
        ];
        return call.Apply("array_join", Fill(texts, $"flatten([{Slots(lists.Length)}])", lists), call[0]);
    }

    /// <summary>A position before the start shortens the result, and 0 counts as 1.</summary>
    private static Value Substring(Call call)
    {
        if (call[1].Literal?.Integer is >= 0 and long position && call[2].Literal?.Integer >= 0)
            return call.Sql(DataType.String, $"substring({{0}}, {Math.Max(position, 1)}, {{2}})");
        return call.ByRow(DataType.String, args =>
        {
            (Rune[] text, long at) = (((string)args[0]).EnumerateRunes().ToArray(), (long)args[1]);
            long start =
                at > 0 ? at - 1
                : at < 0 ? text.Length + at
                : 0;
            int end = (int)Math.Clamp(start + (long)args[2], 0, text.Length);
            return string.Concat(text[(int)Math.Clamp(start, 0, end)..end]);
        });
    }

    private static Value Locate(Call call) =>
        call.Sql(
            DataType.Int,
            "CASE WHEN {2} IS NULL THEN 0 WHEN {0} IS NULL OR {1} IS NULL THEN NULL WHEN {2} < 1 THEN 0 WHEN {0} "
                + "= '' THEN 1 "
                + "ELSE coalesce(nullif(instr(substring({1}, {2}), {0}), 0) + {2} - 1, 0) END"
        );

    private static string Capitalised(string text)
    {
        // Spark's releases differ on these.
        if (
            text.Any(c =>
                c
                    is 'ß'
                        or 'İ'
                        or 'ı'
                        or 'ſ'
                        or 'µ'
                        or 'Σ'
                        or (>= 'Ǆ' and <= 'ǳ')
                        or (>= '\u1E96' and <= '\u1FFC' and not (>= 'Ạ' and <= 'ỿ'))
                        or (>= 'ﬀ' and <= 'ﬗ')
            )
        )
            throw new GlueletException($"initcap of '{Printable.Excerpt(text)}' is not supported");
        return string.Join(
            ' ',
            text.ToLowerInvariant()
                .Split(' ')
                .Select(word =>
                    Rune.TryGetRuneAt(word + " ", 0, out Rune first) && word.Length > 0
                        ? Rune.ToUpperInvariant(first) + word[first.Utf16SequenceLength..]
                        : word
                )
        );
    }

    private static string Part(string text, string separator, long number)
    {
        string[] parts = text.Split(separator);
        return number == 0 ? throw new GlueletException("split_part counts from 1")
            : Math.Abs(number) > parts.Length ? ""
            : parts[number > 0 ? number - 1 : parts.Length + number];
    }

    /// <summary>As in Spark, occurrences of the separator may overlap.</summary>
    private static string UpTo(string text, string separator, long count)
    {
        if (separator.Length == 0 || count == 0)
            return "";
        int[] found = [.. Enumerable.Range(0, text.Length).Where(at => text.AsSpan(at).StartsWith(separator))];
        return Math.Abs(count) > found.Length ? text
            : count > 0 ? text[..found[count - 1]]
            : text[(found[found.Length + count] + separator.Length)..];
    }
}
