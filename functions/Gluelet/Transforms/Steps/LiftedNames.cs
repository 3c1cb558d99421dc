using Gluelet.Columns;

namespace Gluelet.Transforms.Steps;

/// <summary>
/// Names the fields that a star takes out of their struct. A column belongs to one key, so a field that could ever
/// meet another of its name has its path for a key. The selections alone decide that, and never the rows at hand.
/// </summary>
internal sealed class LiftedNames
{
    private readonly Selection _star;
    private readonly HashSet<string> _selected;

    /// <summary>Whether another star fills the same struct first, and so could give any name.</summary>
    private readonly bool _hasRival;

    public LiftedNames(Selection star, Selection[] all)
    {
        int depth = star.HomeDepth;
        Selection[] beside = Array.FindAll(all, other =>
            other.StartsLike(star, Math.Min(depth, other.Path.Names.Count))
        );
        _star = star;
        _selected = new(
            beside.Where(other => !other.LiftsInto(depth)).SelectMany(other => other.Path.Names.Skip(depth).Take(1)),
            StringComparer.OrdinalIgnoreCase
        );
        _hasRival =
            beside.Any(other => !other.Lifts && other.Path.Names.Count <= depth)
            || beside.First(other => other.LiftsInto(depth)) != star;
    }

    public bool KeepsKey(string key, TransformContext context) => !_hasRival && !IsTaken(key, context);

    /// <param name="inUse">The names of the struct's other fields. The new name joins them.</param>
    public NamedColumn Name(NamedColumn field, HashSet<string> inUse, TransformContext context)
    {
        if (KeepsKey(field.Key, context))
            return field;
        string key = _star.LongKey(field.Key);
        return IsTaken(field.Key, context) || !inUse.Add(field.Name)
            ? new(_star.LongKey(field.Name), field.Column, field.Spelling is null ? null : key)
            : new(field.Name, field.Column, key);
    }

    private bool IsTaken(string key, TransformContext context) =>
        _selected.Contains(key) || (_star.HomeDepth == 0 && context.IsSafetyColumn(key));
}
