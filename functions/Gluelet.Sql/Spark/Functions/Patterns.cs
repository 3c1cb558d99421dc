using System.Text.RegularExpressions;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

internal static class Patterns
{
    private static readonly ArrayType s_texts = new(DataType.String);

    public static SparkFunction[] All { get; } =
    [
        new("like ilike", @"string, string, constant = '\\'", call =>
            call.Sql(DataType.Boolean, $"{{0}} {call.Name} {{1}} ESCAPE {{2}}")
        ),
        new("rlike regexp regexp_like", "string, constant", IsMatch),
        new("regexp_extract", "string, constant, integer = 1", Extract),
        new("regexp_extract_all", "string, constant, integer = 1", Extract),
        new("regexp_replace", "string, constant, constant", Replace),
        new("split", "string, constant, integer = -1", Split),
    ];

    /// <summary>Java's split. A match of nothing at the start gives no empty part.</summary>
    public static object[] Split(Regex separator, string text, int limit)
    {
        List<object> parts = [];
        int start = 0;
        foreach (Match found in separator.Matches(text).Where(found => found.Index + found.Length > 0))
        {
            if (parts.Count == limit - 1)
                break;
            parts.Add(text[start..found.Index]);
            start = found.Index + found.Length;
        }

        return [.. parts, text[start..]];
    }

    private static Value IsMatch(Call call)
    {
        Regex regex = call.Parsed(1, JavaRegex.Parse);
        return call.ByRow(DataType.Boolean, args => regex.IsMatch((string)args[0]));
    }

    private static Value Extract(Call call)
    {
        (Regex regex, int group) = (call.Parsed(1, JavaRegex.Parse), call.Integer(2));
        if (!regex.GetGroupNumbers().Contains(group))
            throw new TranslationException($"{call.Name}: the pattern has no group {group}");
        return call.Name is "regexp_extract"
            ? call.ByRow(DataType.String, args => regex.Match((string)args[0]).Groups[group].Value)
            : call.ByRow(s_texts, args =>
                regex.Matches((string)args[0]).Select(object (found) => found.Groups[group].Value).ToArray()
            );
    }

    private static Value Replace(Call call)
    {
        Regex regex = call.Parsed(1, JavaRegex.Parse);
        string replacement = call.Parsed(2, text => JavaRegex.Replacement(text, regex));
        return call.ByRow(DataType.String, args => regex.Replace((string)args[0], replacement));
    }

    private static Value Split(Call call)
    {
        (string pattern, int limit) = (call.Text(1), call.Integer(2));
        if (pattern.Length == 0)
            return limit > 0
                ? throw call.Unsupported("an empty pattern and a limit")
                : call.Sql(s_texts, "string_split({0}, '')");
        if (limit <= 0 && !pattern.Any(@"\^$.|?*+()[]{}".Contains))
            return call.Sql(s_texts, "string_split({0}, {1})");
        Regex regex = call.Parsed(1, JavaRegex.Parse);
        return call.ByRow(s_texts, args => Split(regex, (string)args[0], limit));
    }
}
