namespace Gluelet.Types;

/// <summary>
/// Finds the column that belongs to a source key. A column belongs to one key, ignoring case, so another key that would
/// get the same name finds none, and is given its own.
/// </summary>
internal sealed class KeyOwners
{
    private readonly ColumnNames _names;
    private readonly Dictionary<string, Field> _byKey = [];
    private readonly Dictionary<string, Field> _byKeyInAnyCase = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, Field> _byName = [];

    public KeyOwners(StructType? columns, ColumnNames names)
    {
        _names = names;

        // Of columns whose keys differ only in case, the one with no suffix takes the further spellings.
        foreach (Field field in (columns?.Fields ?? []).OrderBy(field => names.IsSuffixed(field.Name, field.Key)))
        {
            _byKey.TryAdd(field.Key, field);
            _byKeyInAnyCase.TryAdd(field.Key, field);
            _byName.TryAdd(names.Fold(field.Name), field);
        }
    }

    /// <param name="isDeclared">Whether a person chose this name, who then means the column of that name.</param>
    public KeyMatch? Find(string key, bool isDeclared = false)
    {
        if (_byKey.TryGetValue(key, out Field? field))
            return new(field, MatchKind.SameKey);
        if (_byKeyInAnyCase.TryGetValue(key, out field))
            return new(field, MatchKind.OtherCase);
        return _byName.TryGetValue(_names.Fold(key), out field) && (isDeclared || field.IsDeclared)
            ? new(field, MatchKind.SameName)
            : null;
    }
}

/// <summary>From the strongest claim to a column to the weakest.</summary>
internal enum MatchKind
{
    SameKey,
    OtherCase,
    SameName,
}

internal sealed record KeyMatch(Field Column, MatchKind Kind);
