using Gluelet.Formats;

namespace Gluelet.Transforms.Steps;

/// <summary>An entry of a <c>select</c>: a field, or with a star all the fields of a struct.</summary>
/// <param name="Path">Without the star. It has no names for a star alone.</param>
internal sealed record Selection(FieldPath Path, bool HasStar)
{
    /// <summary>
    /// The number of names that lead to the struct that gets a star's fields: the row, or an array's element.
    /// </summary>
    public int HomeDepth { get; } =
        Path.Steps.Reverse().SkipWhile(step => step is not null).Count(step => step is not null);

    /// <summary>Whether it takes fields out of their struct.</summary>
    public bool Lifts => HasStar && HomeDepth < Path.Names.Count;

    public static Selection Parse(string text) =>
        text switch
        {
            "*" => new(new(text, []), HasStar: true),
            [.. string path, '.', '*'] when FieldPath.TryParse(path) is FieldPath holder => new(
                new(text, holder.Steps),
                HasStar: true
            ),
            _ => new(FieldPath.Parse(text), HasStar: false),
        };

    public bool LiftsInto(int depth) => Lifts && HomeDepth == depth;

    /// <summary>Whether the field is the one named, or lies inside it.</summary>
    public bool Holds(FieldRoute field) => Path.Names.Count == 0 || Path.StepsTo(field) is not null;

    /// <summary>Whether the two lead to the same struct in so many names.</summary>
    public bool StartsLike(Selection other, int depth) =>
        Path.Names.Take(depth).SequenceEqual(other.Path.Names.Take(depth), StringComparer.OrdinalIgnoreCase);

    /// <summary>The key that tells a lifted field from others of its name.</summary>
    public string LongKey(string key) => string.Join('.', [.. Path.Names.Skip(HomeDepth), key]);
}
