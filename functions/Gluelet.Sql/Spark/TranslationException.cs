using Gluelet.Options;

namespace Gluelet.Sql.Spark;

/// <summary>A query does not suit the columns that it reads. Whoever ran it knows which of them is to blame.</summary>
internal sealed class TranslationException(string message) : GlueletException(message)
{
    /// <summary>The column or field that was not found, if that is what failed.</summary>
    public string? MissingName { get; private init; }

    public static TranslationException Unknown(string name, IEnumerable<string> known) =>
        new($"there is no column or field named '{Printable.Excerpt(name)}'.{Suggestion.For(name, known)}")
        {
            MissingName = name,
        };

    public static TranslationException Unsupported(string what) => new($"{what} is not supported");
}
