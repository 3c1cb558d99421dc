using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Catalogs;

/// <summary>
/// A condition on a partition's values, in the language of Glue's GetPartitions. The local catalog has no service to
/// ask, and choosing folders is no reason to load an SQL engine. As in SQL, a condition on null is unknown, which is
/// null here.
/// </summary>
internal sealed partial class PartitionPredicate
{
    private const int MaxTokens = 4000,
        MaxDepth = 100;

    private readonly Queue<string> _tokens;
    private readonly StructType _keys;
    private int _depth;

    private PartitionPredicate(string text, StructType keys) =>
        (_tokens, _keys) = (new(Token().Matches(text).Select(found => found.Value)), keys);

    private delegate bool? Condition(IReadOnlyList<string?> values);

    /// <exception cref="FormatException">The text is no condition on these keys.</exception>
    public static Func<IReadOnlyList<string?>, bool> Parse(string text, StructType keys)
    {
        PartitionPredicate parser = new(text, keys);
        Condition condition = parser._tokens.Count switch
        {
            0 => _ => true,
            > MaxTokens => throw new FormatException("it is too long"),
            _ => parser.Or(),
        };
        return parser._tokens.Count == 0
            ? values => condition(values) == true
            : throw parser.Expected("AND, OR or the end");
    }

    /// <summary>Values are text. They compare as numbers if either side is one, and likewise as times.</summary>
    private static Condition Compare(Operand left, Operand right, Func<int, bool> holds)
    {
        Func<string, IComparable?> read =
            Either(kind => kind is >= TypeKind.Byte and <= TypeKind.Decimal)
                ? text =>
                    decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number)
                        ? number
                        : null
            : Either(kind => kind is >= TypeKind.Date and <= TypeKind.TimestampNtz)
                ? text =>
                    LooseDateTime.TryParseTimestamp(Encoding.UTF8.GetBytes(text), out DateTimeFields fields)
                    && fields.TryWallClock(out long micros)
                        ? micros
                        : null
            : text => text;
        if (
            new[] { left.Literal, right.Literal }.FirstOrDefault(literal =>
                literal is not null && read(literal) is null
            )
            is string odd
        )
            throw new FormatException(
                $"'{Printable.Excerpt(odd)}' cannot be compared with a value of the type "
                    + $"{(left.Literal is null ? left : right).Type}"
            );
        return values =>
            left.Value(values) is string a
            && right.Value(values) is string b
            && read(a) is IComparable x
            && read(b) is IComparable y
                ? holds(x is string ? string.CompareOrdinal(a, b) : x.CompareTo(y))
                : null;

        bool Either(Func<TypeKind, bool> test) => test(left.Type.Kind) || test(right.Type.Kind);
    }

    private static Condition Any(List<Condition> parts) =>
        values => parts.Aggregate((bool?)false, (result, part) => result | part(values));

    private static Condition All(List<Condition> parts) =>
        values => parts.Aggregate((bool?)true, (result, part) => result & part(values));

    private static Operand Constant(string text, DataType type) => new(_ => text, type, text);

    [GeneratedRegex("""'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]+`|-?[0-9]+(?:\.[0-9]+)?(?!\w)|\w+|<=|>=|<>|!=|==|\S""")]
    private static partial Regex Token();

    private Condition Or() => Any(Separated("or", () => All(Separated("and", Not))));

    private Condition Not()
    {
        bool negates = false;
        while (Take("not"))
            negates = !negates;
        Condition condition = Take("(") ? Closed(Or) : Test(Value());
        return negates ? values => !condition(values) : condition;
    }

    private Condition Test(Operand left)
    {
        bool asksNull = Take("is"),
            negates = Take("not");
        Condition condition =
            asksNull ? (Take("null") ? values => left.Value(values) is null : throw Expected("NULL"))
            : Take("in")
                ? (
                    Take("(")
                        ? Any(Closed(() => Separated(",", () => Compare(left, Value(), order => order == 0))))
                        : throw Expected("(")
                )
            : Take("between")
                ? All([
                    Compare(left, Value(), order => order >= 0),
                    Take("and") ? Compare(left, Value(), order => order <= 0) : throw Expected("AND"),
                ])
            : Take("like") ? Like(left, Value().Literal ?? throw new FormatException("LIKE takes a pattern in quotes"))
            : negates ? throw Expected("IN, BETWEEN or LIKE")
            : Comparison(left);
        return negates ? values => !condition(values) : condition;
    }

    private static Condition Like(Operand left, string pattern)
    {
        string spelt = string.Concat(
            pattern.Select(c =>
                c switch
                {
                    '%' => "*",
                    '_' => "?",
                    '*' or '?' or '\\' => $"\\{c}",
                    _ => $"{c}",
                }
            )
        );
        return values =>
            left.Value(values) is string text
                ? System.IO.Enumeration.FileSystemName.MatchesSimpleExpression(spelt, text, ignoreCase: false)
                : null;
    }

    private Condition Comparison(Operand left)
    {
        Func<int, bool> holds =
            Take("=") || Take("==") ? order => order == 0
            : Take("<>") || Take("!=") ? order => order != 0
            : Take("<") ? order => order < 0
            : Take("<=") ? order => order <= 0
            : Take(">") ? order => order > 0
            : Take(">=") ? order => order >= 0
            : throw Expected("a comparison, IN, BETWEEN, LIKE or IS NULL");
        return Compare(left, Value(), holds);
    }

    private Operand Value()
    {
        string token = _tokens.TryDequeue(out string? next) ? next : throw Expected("a partition key or a value");
        if (token is ['\'' or '"', _, ..])
            return Constant(token[1..^1].Replace($"{token[0]}{token[0]}", $"{token[0]}"), DataType.String);
        if (
            decimal.TryParse(
                token,
                NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint,
                CultureInfo.InvariantCulture,
                out _
            )
        )
            return Constant(token, DataType.Double);
        string word = token.ToLowerInvariant();
        if (word is "date" or "timestamp" && _tokens.TryPeek(out next) && next is ['\'', _, ..])
            return Value() with { Type = DataType.Timestamp };
        if (word is "true" or "false")
            return Constant(word, DataType.Boolean);
        if (Take("("))
        {
            List<Operand> parts =
                word == "concat"
                    ? Closed(() => Separated(",", Value))
                    : throw new FormatException(
                        $"the only function here is concat, found {Printable.Excerpt(token)}. "
                            + "Filter with an sql transform instead"
                    );
            return new(
                values =>
                    parts.Exists(part => part.Value(values) is null)
                        ? null
                        : string.Concat(parts.Select(part => part.Value(values))),
                DataType.String
            );
        }
        if (_keys.IndexOf(token.Trim('`')) is >= 0 and int key)
            return new(values => values[key], _keys.Fields[key].Type);
        string keys = Printable.Escape(
            string.Join(", ", _keys.Fields.Select(field => field.Name).DefaultIfEmpty("none"))
        );
        throw new FormatException($"'{Printable.Excerpt(token)}' is no partition key. The table has {keys}");
    }

    private List<T> Separated<T>(string separator, Func<T> item)
    {
        List<T> items = [item()];
        while (Take(separator))
            items.Add(item());
        return items;
    }

    private T Closed<T>(Func<T> content)
    {
        T inside =
            ++_depth <= MaxDepth ? content() : throw new FormatException($"it is nested more than {MaxDepth} deep");
        _depth--;
        return Take(")") ? inside : throw Expected(")");
    }

    private bool Take(string word) =>
        _tokens.TryPeek(out string? next)
        && next.Equals(word, StringComparison.OrdinalIgnoreCase)
        && _tokens.TryDequeue(out _);

    private FormatException Expected(string what) =>
        new(
            $"expected {what}, found {(_tokens.TryPeek(out string? next) ? $"'{Printable.Excerpt(next)}'" : "the end")}"
        );

    private sealed record Operand(Func<IReadOnlyList<string?>, string?> Value, DataType Type, string? Literal = null);
}
