using System.Text.Json.Nodes;

namespace Gluelet.Options;

internal enum OptionKind
{
    Flag,
    Number,

    /// <summary>Text, a list or an object: only its reader knows which it takes.</summary>
    Other,
}

/// <summary>An option as it is declared, whatever its type. An <see cref="OptionGroup"/> makes them.</summary>
internal abstract class Option(string name)
{
    private readonly List<string> _names = [name];

    public string Name => _names[0];

    /// <summary>If a job gives several, the first of these counts.</summary>
    public IReadOnlyList<string> Names => _names;

    public OptionKind Kind { get; init; } = OptionKind.Other;

    /// <summary>The words that it takes. Empty unless it takes only certain words.</summary>
    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>True for a real Glue or Spark option that changes nothing here.</summary>
    public bool HasNoEffect { get; init; }

    public bool IsNamed(string given) => _names.Contains(given, StringComparer.OrdinalIgnoreCase);

    /// <exception cref="FormatException">The value is wrong.</exception>
    public abstract void Check(JsonNode value);

    protected void AddAliases(string[] aliases) => _names.AddRange(aliases);
}

/// <param name="read">Throws <see cref="FormatException"/> for a wrong value.</param>
internal sealed class Option<T>(string name, Func<JsonNode, T> read, T otherwise) : Option(name)
{
    public T Default => otherwise;

    /// <summary>What its <see cref="Option.Choices"/> stand for.</summary>
    public IEnumerable<T> Values => Choices.Select(word => read(word)).Distinct();

    public T Read(JsonNode value) => read(value);

    public override void Check(JsonNode value) => read(value);

    /// <summary>Adds other names for it.</summary>
    public Option<T> Or(params string[] aliases)
    {
        AddAliases(aliases);
        return this;
    }
}
