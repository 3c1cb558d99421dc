using Gluelet.Types;

namespace Gluelet.Databases.Access;

/// <param name="Type">
/// The type of ours that holds its values. A time that has no zone is a <see cref="DataType.TimestampNtz"/>.
/// </param>
internal sealed record DatabaseColumn(string Name, DataType Type)
{
    /// <summary>Of a <c>varchar</c> or <c>char</c>.</summary>
    public int? MaxLength { get; init; }

    /// <summary>The digits that it keeps of a second's fraction.</summary>
    public int FractionDigits { get; init; } = 6;

    /// <summary>MySQL's <c>bit</c>, which is neither read nor written as text by itself.</summary>
    public bool IsBits { get; init; }

    /// <summary>Whether its values have one order, by which a bookmark can follow them.</summary>
    public bool IsOrdered { get; init; } = Type is not { Kind: TypeKind.Binary or TypeKind.Array };
}
