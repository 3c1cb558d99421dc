namespace Gluelet.Formats.Parquet.Layout;

/// <summary>
/// Where a leaf's entries are in fragments of an older schema. A leaf that did not exist is null wherever its nearest
/// old struct is present, so its levels are those of any leaf of that struct, cut off at the struct's own.
/// </summary>
/// <param name="Leaf">The old leaf, or -1 when the whole top-level column is new.</param>
/// <param name="DefinitionBits">The width of the old leaf's levels, like <paramref name="RepetitionBits"/>.</param>
internal readonly record struct LeafSource(
    int Leaf,
    ushort Definition,
    ushort Repetition,
    byte DefinitionBits,
    byte RepetitionBits
)
{
    private static readonly LeafSource s_newColumn = new(-1, 0, 0, 0, 0);

    public bool IsSameLeaf => Definition == ushort.MaxValue;

    public static LeafSource Same(ColumnNode leaf) =>
        new(leaf.FirstLeaf, ushort.MaxValue, ushort.MaxValue, (byte)leaf.DefinitionBits, (byte)leaf.RepetitionBits);

    /// <summary>
    /// A source for each leaf of <paramref name="wider"/>, or null if it is no widening of <paramref name="old"/>.
    /// </summary>
    public static LeafSource[]? Match(ColumnTree old, ColumnTree wider)
    {
        LeafSource[] sources = new LeafSource[wider.Leaves.Count];
        return TryMatch(old.Root, wider.Root, old.Leaves, sources) ? sources : null;
    }

    /// <summary>Follows the source one schema further back.</summary>
    public LeafSource Through(LeafSource[] earlier) =>
        Leaf < 0
            ? this
            : earlier[Leaf] with
            {
                Definition = Math.Min(Definition, earlier[Leaf].Definition),
                Repetition = Math.Min(Repetition, earlier[Leaf].Repetition),
            };

    private static bool TryMatch(ColumnNode old, ColumnNode wider, List<ColumnNode> oldLeaves, LeafSource[] sources)
    {
        if (!old.Type.IsNested || old.Type.Kind != wider.Type.Kind)
        {
            if (old.Type != wider.Type)
                return false;
            sources[wider.FirstLeaf] = Same(old);
            return true;
        }

        Dictionary<string, ColumnNode> unmatched = old.Children.ToDictionary(child => child.Name);
        foreach (ColumnNode child in wider.Children)
        {
            if (unmatched.Remove(child.Name, out ColumnNode? same))
            {
                if (!TryMatch(same, child, oldLeaves, sources))
                    return false;
            }
            else if (old.Parent is null || old.LeafCount > 0)
            {
                LeafSource sibling = old.Parent is null
                    ? s_newColumn
                    : Same(oldLeaves[old.FirstLeaf]) with
                    {
                        Definition = (ushort)old.Definition,
                        Repetition = (ushort)old.Repetition,
                    };
                sources.AsSpan(child.FirstLeaf, child.LeafCount).Fill(sibling);
            }
            else
            {
                return false;
            }
        }

        return unmatched.Count == 0;
    }
}
