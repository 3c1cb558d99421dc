using System.Text.Json.Nodes;

namespace Gluelet.Options;

/// <summary>
/// Reads one value of a job file. Any value may come as text, as it does in Glue scripts. A wrong one is a
/// <see cref="FormatException"/>, to which <see cref="OptionSet"/> adds the place.
/// </summary>
internal static class OptionValue
{
    public static string Text(JsonNode value) => value is JsonValue ? value.ToString() : throw Expected("text", value);

    public static string NonEmptyText(JsonNode value) =>
        Text(value) is [_, ..] text ? text : throw new FormatException("it must not be empty");

    public static string TextOrJson(JsonNode value) => value is JsonValue ? value.ToString() : value.ToText();

    public static bool Flag(JsonNode value) =>
        bool.TryParse(Text(value), out bool flag) ? flag : throw Expected("true or false", Text(value));

    public static long Number(JsonNode value, long min, long max)
    {
        string text = Text(value);
        if (long.TryParse(text, out long number) && number >= min && number <= max)
            return number;
        string range = max == long.MaxValue ? $"of at least {min}" : $"from {min} to {max:N0}";
        throw Expected($"a whole number {range}", text);
    }

    /// <summary>A list, one text, or a JSON list inside a text, which is how Glue takes <c>exclusions</c>.</summary>
    public static string[] Texts(JsonNode value)
    {
        JsonNode? list = value.TextAt() is string text && IsJsonList(text) ? JsonText.Parse(text) : value;
        return list switch
        {
            JsonValue one => [one.ToString()],
            JsonArray items when items.All(item => item is JsonValue) => items.TextsAt(),
            _ => throw Expected("a list of texts", list ?? value),
        };
    }

    /// <returns>The word as it is spelt here.</returns>
    public static string OneOf(string text, params string[] words) =>
        Choose(text, [.. words.Select(word => (word, word))]);

    public static T Choose<T>(string text, params (string Name, T Value)[] choices)
    {
        foreach ((string name, T value) in choices)
        {
            if (name.Equals(text, StringComparison.OrdinalIgnoreCase))
                return value;
        }

        string[] names = [.. choices.Select(choice => choice.Name)];
        string suggestion = Suggestion.For(text, names);
        throw new FormatException(
            $"unknown value '{Printable.Excerpt(text)}'.{suggestion} It takes {string.Join(", ", names)}"
        );
    }

    public static FormatException Expected(string what, string found) =>
        new($"expected {what}, found '{Printable.Excerpt(found)}'");

    public static FormatException Expected(string what, JsonNode found) =>
        new($"expected {what}, found {Printable.Excerpt(found.ToText())}");

    /// <summary>A glob may start with a bracket too, but has no quotes.</summary>
    private static bool IsJsonList(string text) =>
        text.TrimStart().StartsWith('[') && (text.Contains('"') || text.Trim() == "[]");
}
