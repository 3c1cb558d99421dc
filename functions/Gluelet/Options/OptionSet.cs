using System.Text.Json;
using System.Text.Json.Nodes;

namespace Gluelet.Options;

/// <summary>
/// One object of a job file. Names ignore case, and values may come as text, as they do in Glue scripts.
/// Every name that is asked for counts as known; <see cref="RejectUnknown"/> refuses the others.
/// </summary>
internal sealed class OptionSet
{
    private readonly Dictionary<string, JsonNode?> _values = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _known = new(StringComparer.OrdinalIgnoreCase);
    private readonly string _place;
    private readonly List<string> _warnings;

    public OptionSet(JsonNode? node, string place, List<string> warnings)
    {
        (_place, _warnings) = (place, warnings);
        if (node is not (null or JsonObject))
            throw new InvalidJobException($"{place}: expected an object, found {Show(node)}");
        foreach ((string name, JsonNode? value) in node as JsonObject ?? [])
        {
            if (!_values.TryAdd(name, value))
                throw Wrong(name, "it is given twice");
        }
    }

    /// <summary>The value under the first of these names that is given. The others are its aliases.</summary>
    public JsonNode? Node(params ReadOnlySpan<string> names)
    {
        JsonNode? found = null;
        foreach (string name in names)
        {
            _known.Add(name);
            found ??= _values.GetValueOrDefault(name);
        }

        return found;
    }

    public OptionSet Section(string name) => new(Node(name), PlaceOf(name), _warnings);

    public IEnumerable<OptionSet> Sections(string name) =>
        Node(name) switch
        {
            null => [],
            JsonArray items => items.Select(
                (item, index) => new OptionSet(item, $"{PlaceOf(name)}[{index}]", _warnings)
            ),
            JsonNode other => throw Wrong(name, $"expected a list, found {Show(other)}"),
        };

    public string? Text(params ReadOnlySpan<string> names) =>
        Node(names) switch
        {
            null => null,
            JsonValue value => value.ToString(),
            JsonNode other => throw Wrong(names[0], $"expected text, found {Show(other)}"),
        };

    public string? NonEmptyText(params ReadOnlySpan<string> names) =>
        Text(names) switch
        {
            "" => throw Wrong(names[0], "it must not be empty"),
            string text => text,
            null => null,
        };

    public string RequiredText(params ReadOnlySpan<string> names) => NonEmptyText(names) ?? throw Missing(names[0]);

    public bool? Flag(params ReadOnlySpan<string> names) =>
        Text(names) switch
        {
            null => null,
            string text => bool.TryParse(text, out bool flag)
                ? flag
                : throw Wrong(names[0], $"expected true or false, found '{Printable.Excerpt(text)}'"),
        };

    public long? Number(string name, long min = 1, long max = long.MaxValue) =>
        Text(name) switch
        {
            null => null,
            string text when long.TryParse(text, out long number) && number >= min && number <= max => number,
            string text => throw Wrong(
                name,
                $"expected a whole number {(max == long.MaxValue ? $"of at least {min}" : $"from {min} to {max:N0}")}, found '{Printable.Excerpt(text)}'"
            ),
        };

    /// <summary>A list, one text, or a JSON list inside a text, which is how Glue takes <c>exclusions</c>.</summary>
    public string[] Texts(params ReadOnlySpan<string> names)
    {
        JsonNode? node = Node(names);
        if (
            node.TextAt() is string text
            && text.TrimStart() is ['[', ..]
            && (text.Contains('"') || text.Trim() == "[]")
        )
            node = Parsed(names[0], JsonText.Parse);
        return node switch
        {
            null => [],
            JsonValue one => [one.ToString()],
            JsonArray items when items.All(item => item is JsonValue) => items.TextsAt(),
            _ => throw Wrong(names[0], $"expected a list of texts, found {Show(node)}"),
        };
    }

    public T Choice<T>(string name, T otherwise, params (string Name, T Value)[] choices)
    {
        if (Text(name) is not string text)
            return otherwise;
        foreach ((string choice, T value) in choices)
        {
            if (choice.Equals(text, StringComparison.OrdinalIgnoreCase))
                return value;
        }

        string[] names = [.. choices.Select(choice => choice.Name)];
        throw Wrong(
            name,
            $"unknown value '{Printable.Excerpt(text)}'.{Suggestion.For(text, names)} It takes {string.Join(", ", names)}"
        );
    }

    /// <summary>The value as <paramref name="parse"/> reads it. An object or a list is passed as its JSON text.</summary>
    public T? Parsed<T>(string name, Func<string, T> parse)
    {
        try
        {
            return Node(name) is JsonNode node ? parse(node is JsonValue ? node.ToString() : node.ToText()) : default;
        }
        catch (Exception wrong) when (wrong is FormatException or JsonException)
        {
            throw Wrong(name, wrong.Message);
        }
    }

    /// <summary>Accepts real Glue or Spark options that change nothing here, and warns of each one given.</summary>
    public void WithoutEffect(params ReadOnlySpan<string> names)
    {
        foreach (string name in names)
        {
            if (Node(name) is not null)
                _warnings.Add($"{PlaceOf(name)} has no effect in Gluelet");
        }
    }

    public void RejectUnknown()
    {
        if (_values.Keys.FirstOrDefault(name => !_known.Contains(name)) is string unknown)
            throw new InvalidJobException(
                $"{PlaceOf(Printable.Excerpt(unknown))}: unknown option.{Suggestion.For(unknown, _known)}"
            )
            {
                KnownOptions = _known,
            };
    }

    public InvalidJobException Wrong(string name, string problem) =>
        new($"{PlaceOf(Printable.Excerpt(name))}: {problem}");

    /// <summary>A required option is more often misspelt than left out, so this looks for it among those given.</summary>
    public InvalidJobException Missing(string name) =>
        _values.Keys.FirstOrDefault(given => !_known.Contains(given) && Suggestion.IsNear(given, name))
            is string misspelt
            ? Wrong(misspelt, $"unknown option. Did you mean '{name}'?")
            : Wrong(name, "it is required");

    private string PlaceOf(string name) => _place.Length == 0 ? name : $"{_place}.{name}";

    private static string Show(JsonNode node) => Printable.Excerpt(node.ToText());
}
