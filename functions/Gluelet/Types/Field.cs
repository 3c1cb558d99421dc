namespace Gluelet.Types;

/// <param name="Spelling">The source key that the field belongs to, where that is not its name.</param>
internal sealed record Field(string Name, DataType Type, string? Spelling = null)
{
    /// <summary>The source key that the field belongs to.</summary>
    public string Key => Spelling ?? Name;

    /// <summary>
    /// Whether a person chose the name, in a job or in a table's definition. No source key is known for such a field,
    /// so it goes with any key that would get its name. It is not stored, and plays no part in equality.
    /// </summary>
    public bool IsDeclared { get; init; }

    /// <summary>
    /// The length of a <c>varchar</c> or <c>char</c> that is the field, its elements or its map's values. It is not
    /// stored, and plays no part in equality.
    /// </summary>
    public int? MaxLength { get; init; }

    public bool Equals(Field? other) =>
        other is not null && (Name, Type, Spelling) == (other.Name, other.Type, other.Spelling);

    public override int GetHashCode() => HashCode.Combine(Name, Type, Spelling);
}
