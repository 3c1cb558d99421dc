using System.Runtime.CompilerServices;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Layout;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>One leaf in the fragments of a row group, whichever schema each was made under.</summary>
/// <param name="Sources">For each older version of the schema, the source of each leaf.</param>
internal readonly record struct LeafReader(ColumnNode Leaf, Fragment[] Fragments, LeafSource[][] Sources)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LeafSource SourceIn(int fragment) =>
        Fragments[fragment].Version is int version && version < Sources.Length
            ? Sources[version][Leaf.FirstLeaf]
            : LeafSource.Same(Leaf);

    /// <summary>
    /// Small fragments cost mostly their cache misses. In so short a loop, the processor waits for many at once.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int Prefetch()
    {
        int sum = 0;
        for (int i = 0; i < Fragments.Length; i++)
        {
            if (FragmentIndex.Find(Fragments[i].Bytes.Span, SourceIn(i).Leaf) is [byte first, .., byte last])
                sum += first + last;
        }

        return sum;
    }

    /// <summary>The leaf's section, or a blank one where the fragment is older than the leaf.</summary>
    public LeafSection SectionIn(int fragment) =>
        new(Fragments[fragment], SourceIn(fragment) is { IsSameLeaf: true } source ? source.Leaf : -1);
}
