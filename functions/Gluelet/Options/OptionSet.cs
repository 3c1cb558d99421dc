using System.Text.Json;
using System.Text.Json.Nodes;

namespace Gluelet.Options;

/// <summary>
/// The values that a job gives: one object of its file, or several where Glue and Spark scripts put an option in
/// different places. Names ignore case. Whatever is wrong is an <see cref="InvalidJobException"/> that names the place.
/// </summary>
internal sealed class OptionSet
{
    private readonly Place[] _places;
    private readonly List<string> _warnings;

    /// <param name="path">Where the object is in the job file, such as <c>source.format_options</c>.</param>
    public OptionSet(JsonNode? node, string path, List<string> warnings)
    {
        if (node is not (null or JsonObject))
            throw new InvalidJobException($"{path}: {OptionValue.Expected("an object", node).Message}");
        Place place = new(path, new(StringComparer.OrdinalIgnoreCase));
        foreach ((string name, JsonNode? value) in node as JsonObject ?? [])
        {
            if (!place.Values.TryAdd(name, value))
                throw place.Wrong(name, "it is given twice");
        }

        (_places, _warnings) = ([place], warnings);
    }

    private OptionSet(Place[] places, List<string> warnings) => (_places, _warnings) = (places, warnings);

    /// <summary>Where it is in the job file.</summary>
    public string Path => _places[0].Path;

    /// <summary>The options of all these places. One that stands in two must have the same value in both.</summary>
    public OptionSet And(params OptionSet[] others) =>
        new([.. _places, .. others.SelectMany(other => other._places)], _warnings);

    /// <summary>
    /// Refuses a name that is not declared and a value that is wrong, and warns of what has no effect.
    /// </summary>
    public OptionSet Accept(params OptionGroup[] groups)
    {
        Option[] declared = [.. groups.SelectMany(group => group.All).Distinct()];
        foreach (Place place in _places)
        {
            foreach (string name in place.Values.Keys)
            {
                if (!declared.Any(option => option.IsNamed(name)))
                    throw place.Unknown(name, declared);
            }

            foreach (Option option in declared)
                Check(option, place.Find(option));
        }

        return this;
    }

    public bool Has(Option option) => Find(option) is not null;

    public T Get<T>(Option<T> option) => Find(option) is Given given ? given.Read(option.Read) : option.Default;

    /// <summary>
    /// For a value whose meaning needs more than its text. A <see cref="FormatException"/> gets its place.
    /// </summary>
    public TResult Get<T, TResult>(Option<T> option, Func<T, TResult> convert) =>
        Find(option) is Given given ? given.Read(value => convert(option.Read(value))) : convert(option.Default);

    public T Require<T>(Option<T?> option)
        where T : class => Get(option) ?? throw Missing(option);

    /// <summary>A list that must not be empty.</summary>
    public T[] RequireAny<T>(Option<T[]> option) => Get(option) is [_, ..] items ? items : throw Missing(option);

    /// <summary>The object under this name, which is empty if it is not given.</summary>
    public OptionSet Section(Option<JsonNode?> option) => new(Get(option), PathOf(option), _warnings);

    public OptionSet RequireSection(Option<JsonNode?> option) => Has(option) ? Section(option) : throw Missing(option);

    /// <summary>The objects of the list under this name.</summary>
    public OptionSet[] Sections(Option<JsonNode?> option) =>
        Get(option) switch
        {
            null => [],
            JsonArray items =>
            [
                .. items.Select((item, at) => new OptionSet(item, $"{PathOf(option)}[{at}]", _warnings)),
            ],
            JsonNode other => throw Wrong(option, OptionValue.Expected("a list", other).Message),
        };

    /// <summary>All the values, for a caller that lays them over others.</summary>
    public JsonObject ToJson()
    {
        JsonObject all = new(new JsonNodeOptions { PropertyNameCaseInsensitive = true });
        foreach (string name in _places.SelectMany(place => place.Values.Keys))
            all[name] = Find(name)?.Value.DeepClone();
        return all;
    }

    public void WarnOfNoEffect(Option option)
    {
        if (Find(option) is Given given)
            WarnOfNoEffect(given);
    }

    public void Warn(Option option, string remark) => _warnings.Add($"{PathOf(option)}: {remark}");

    public InvalidJobException Wrong(Option option, string problem) => new($"{PathOf(option)}: {problem}");

    public InvalidJobException Missing(Option option) => Wrong(option, "it is required");

    private void Check(Option option, Given? given)
    {
        if (given is null)
            return;
        if (option.HasNoEffect)
            WarnOfNoEffect(given);
        given.Read(value =>
        {
            option.Check(value);
            return value;
        });
    }

    private void WarnOfNoEffect(Given given) => _warnings.Add($"{given.Path} has no effect in Gluelet");

    private string PathOf(Option option) => Find(option)?.Path ?? _places[0].PathOf(option.Name);

    private Given? Find(Option option) => option.Names.Select(Find).FirstOrDefault(given => given is not null);

    private Given? Find(string name)
    {
        Given? first = null;
        foreach (Given given in _places.Select(place => place.Find(name)).OfType<Given>())
        {
            first ??= given;
            if (!JsonNode.DeepEquals(first.Value, given.Value))
                throw new InvalidJobException($"{given.Path}: it is also given elsewhere, with another value");
        }

        return first;
    }

    /// <summary>One object of a job file. A null value counts as not given.</summary>
    private sealed record Place(string Path, Dictionary<string, JsonNode?> Values)
    {
        public Given? Find(string name) =>
            Values.GetValueOrDefault(name) is JsonNode value ? new(PathOf(name), value) : null;

        public Given? Find(Option option) => option.Names.Select(Find).FirstOrDefault(given => given is not null);

        public string PathOf(string name) => Path.Length == 0 ? name : $"{Path}.{name}";

        public InvalidJobException Wrong(string name, string problem) =>
            new($"{PathOf(Printable.Excerpt(name))}: {problem}");

        public InvalidJobException Unknown(string name, Option[] declared) =>
            Wrong(name, $"unknown option.{Suggestion.For(name, declared.SelectMany(option => option.Names))}");
    }

    private sealed record Given(string Path, JsonNode Value)
    {
        public T Read<T>(Func<JsonNode, T> read)
        {
            try
            {
                return read(Value);
            }
            catch (Exception wrong) when (wrong is FormatException or JsonException)
            {
                throw new InvalidJobException($"{Path}: {wrong.Message}");
            }
        }
    }
}
