using System.Text.Json.Nodes;

namespace Gluelet.Options;

/// <summary>
/// Declares the options that one part of the engine takes. Each is declared once, beside the code that reads it, with
/// its names, type and default. The parser and the JSON Schema of job files both go by these declarations.
/// </summary>
internal sealed class OptionGroup(params OptionGroup[] included)
{
    private readonly List<Option> _own = [];

    public IEnumerable<Option> All => _own.Concat(included.SelectMany(group => group.All));

    /// <summary>Takes in single options that another group has declared.</summary>
    public OptionGroup With(params Option[] options)
    {
        _own.AddRange(options);
        return this;
    }

    /// <summary>Real Glue or Spark options that change nothing here. A job that gives one is warned.</summary>
    public OptionGroup WithoutEffect(params string[] names)
    {
        foreach (string name in names)
            Add(new Option<JsonNode?>(name, value => value, null) { HasNoEffect = true });
        return this;
    }

    /// <summary>Options whose values are checked, and then not needed.</summary>
    public OptionGroup Checking(Func<OptionGroup, Option> declare)
    {
        declare(this);
        return this;
    }

    public Option<bool> Flag(string name, bool otherwise) =>
        Add(new Option<bool>(name, OptionValue.Flag, otherwise) { Kind = OptionKind.Flag });

    /// <summary>A flag for which not being given is a third meaning.</summary>
    public Option<bool?> Flag(string name) =>
        Add(new Option<bool?>(name, value => OptionValue.Flag(value), null) { Kind = OptionKind.Flag });

    public Option<long?> Number(string name, long min = 1, long max = long.MaxValue) =>
        Add(new Option<long?>(name, value => OptionValue.Number(value, min, max), null) { Kind = OptionKind.Number });

    public Option<int> Count(string name, int otherwise, int max) =>
        Add(
            new Option<int>(name, value => (int)OptionValue.Number(value, 1, max), otherwise)
            {
                Kind = OptionKind.Number,
            }
        );

    /// <summary>From 0 to 1.</summary>
    public Option<double> Ratio(string name, double otherwise) =>
        Parsed(
            name,
            text =>
                double.TryParse(text, out double ratio) && ratio is >= 0 and <= 1
                    ? ratio
                    : throw OptionValue.Expected("a number from 0 to 1", text),
            otherwise
        );

    public Option<string?> Text(string name) => Value<string?>(name, OptionValue.Text, null);

    public Option<string?> NonEmptyText(string name) => Value<string?>(name, OptionValue.NonEmptyText, null);

    public Option<string[]> Texts(string name) => Value(name, OptionValue.Texts, []);

    /// <summary>A list, each of whose texts <paramref name="parse"/> reads.</summary>
    public Option<T[]> Each<T>(string name, Func<string, T> parse) =>
        Value<T[]>(name, value => [.. OptionValue.Texts(value).Select(parse)], []);

    /// <summary>An object or a list reaches <paramref name="parse"/> as its JSON text.</summary>
    public Option<T?> Parsed<T>(string name, Func<string, T> parse) =>
        Value<T?>(name, value => parse(OptionValue.TextOrJson(value)), default);

    public Option<T> Parsed<T>(string name, Func<string, T> parse, T otherwise) =>
        Value(name, value => parse(OptionValue.TextOrJson(value)), otherwise);

    public Option<T> Choice<T>(string name, T otherwise, params (string Name, T Value)[] choices) =>
        Choice(name, otherwise, respell: word => word, choices);

    /// <param name="respell">Brings other spellings to those of the choices.</param>
    public Option<T> Choice<T>(
        string name,
        T otherwise,
        Func<string, string> respell,
        (string Name, T Value)[] choices
    ) =>
        Add(
            new Option<T>(name, value => OptionValue.Choose(respell(OptionValue.Text(value)), choices), otherwise)
            {
                Choices = [.. choices.Select(choice => choice.Name)],
            }
        );

    /// <summary>One of these words, as it is spelt here.</summary>
    public Option<string?> OneOf(string name, params string[] words) =>
        Choice<string?>(name, null, [.. words.Select(word => (word, word))]);

    /// <summary>An object or a list with options of its own.</summary>
    public Option<JsonNode?> Section(string name) => Value<JsonNode?>(name, value => value, null);

    public Option<T> Value<T>(string name, Func<JsonNode, T> read, T otherwise) =>
        Add(new Option<T>(name, read, otherwise));

    private Option<T> Add<T>(Option<T> option)
    {
        _own.Add(option);
        return option;
    }
}
