using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Layout;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>One leaf in the fragments of a row group, whichever schema each was made under.</summary>
/// <param name="Sources">For each older version of the schema, the source of each leaf.</param>
internal readonly record struct LeafReader(ColumnNode Leaf, Fragment[] Fragments, LeafSource[][] Sources)
{
    private const int Lookahead = 8;
    private const int CacheLineBytes = 64;

    private readonly LeafSource _same = LeafSource.Same(Leaf);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LeafSource SourceIn(int fragment) =>
        Fragments[fragment].Version is int version && version < Sources.Length
            ? Sources[version][Leaf.FirstLeaf]
            : _same;

    /// <summary>The leaf's section in each fragment, or a blank one where the fragment is older than the leaf.</summary>
    public void FindSections(Span<LeafSection> sections)
    {
        for (int i = 0; i < sections.Length; i++)
        {
            if (Sse.IsSupported && i + 2 * Lookahead < sections.Length)
                Prefetch(i);
            sections[i] = new(Fragments[i], SourceIn(i) is { IsSameLeaf: true } source ? source.Leaf : -1);
        }
    }

    /// <summary>
    /// Small fragments cost mostly their cache misses: first of the index at the end, then of the section that it names.
    /// </summary>
    private unsafe void Prefetch(int fragment)
    {
        ReadOnlySpan<byte> far = Fragments[fragment + 2 * Lookahead].Bytes.Span;
        ReadOnlySpan<byte> near = Fragments[fragment + Lookahead].Bytes.Span;
        byte* index = (byte*)Unsafe.AsPointer(in far[^1]);
        byte* section = (byte*)
            Unsafe.AsPointer(in near[FragmentIndex.Find(near, SourceIn(fragment + Lookahead).Leaf).Start]);
        Sse.Prefetch0(index);
        Sse.Prefetch0(index - CacheLineBytes);
        Sse.Prefetch0(section);
        Sse.Prefetch1(section + CacheLineBytes);
    }
}
