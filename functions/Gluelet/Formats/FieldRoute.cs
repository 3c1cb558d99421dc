namespace Gluelet.Formats;

/// <summary>Where a value lies in a row: the names of fields, and null for the elements of an array or a map.</summary>
internal sealed record FieldRoute(params IReadOnlyList<string?> Steps)
{
    /// <summary>Whether the value is a struct, or may be one.</summary>
    public bool IsStruct { get; init; }

    public bool IsArray { get; init; }

    /// <summary>Whether it is known to hold scalars of one kind, and so no choice.</summary>
    public bool IsPlainScalar { get; init; }

    public FieldRoute Then(string? step) => new([.. Steps, step]);
}
