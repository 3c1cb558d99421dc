using Gluelet.Columns;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Layout;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>Writes the levels that start a data page.</summary>
internal sealed class PageLevels
{
    private readonly LevelWriter _repetitions = new();
    private readonly LevelWriter _definitions = new();
    private readonly ByteBuffer _siblingRepetitions = new();
    private readonly ByteBuffer _siblingDefinitions = new();

    /// <summary>Of the last page, as are the definitions.</summary>
    public ReadOnlySpan<byte> Repetitions => _repetitions.Encoded;

    public ReadOnlySpan<byte> Definitions => _definitions.Encoded;

    /// <returns>The number of entries.</returns>
    public int Write(LeafReader column, ReadOnlySpan<LeafSection> sections, int first, ByteBuffer page)
    {
        _repetitions.Start(column.Leaf.Repetition);
        _definitions.Start(column.Leaf.Definition);
        bool repeats = column.Leaf.Repetition > 0;
        int entries = 0;
        for (int i = first; i < sections.Length; i++)
        {
            ref readonly Fragment fragment = ref column.Fragments[i];
            LeafSource source = column.SourceIn(i);
            LeafSection section = source.IsSameLeaf ? sections[i] : new(fragment, source.Leaf);
            if (!source.IsSameLeaf && !section.IsBlank)
            {
                entries += AddNulls(section, fragment, source, repeats);
                continue;
            }

            if (repeats)
                _repetitions.AddEncoded(section.RepetitionsIn(fragment), section.Entries);
            _definitions.AddEncoded(section.DefinitionsIn(fragment), section.Entries);
            entries += section.Entries;
        }

        if (repeats)
            _repetitions.WriteTo(page);
        _definitions.WriteTo(page);
        return entries;
    }

    private int AddNulls(LeafSection sibling, in Fragment fragment, LeafSource source, bool repeats)
    {
        Span<ushort> repetitions = _siblingRepetitions.Reset<ushort>(sibling.Entries),
            definitions = _siblingDefinitions.Reset<ushort>(sibling.Entries);
        if (sibling.RepetitionsIn(fragment).IsEmpty)
            repetitions.Clear();
        else
            RunEncoding.Read(sibling.RepetitionsIn(fragment), source.RepetitionBits, repetitions);
        RunEncoding.Read(sibling.DefinitionsIn(fragment), source.DefinitionBits, definitions);

        int kept = 0;
        for (int i = 0; i < definitions.Length; i++)
        {
            // A deeper repetition continues a list inside the sibling, which the new leaf has no part in.
            if (repetitions[i] <= source.Repetition)
                (repetitions[kept], definitions[kept++]) = (
                    repetitions[i],
                    Math.Min(definitions[i], source.Definition)
                );
        }

        if (repeats)
            _repetitions.Add(repetitions[..kept]);
        _definitions.Add(definitions[..kept]);
        return kept;
    }
}
