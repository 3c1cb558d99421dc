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

    /// <returns>The number of entries.</returns>
    public int Write(LeafReader column, int first, int end, ByteBuffer page)
    {
        _repetitions.Start(column.Leaf.Repetition);
        _definitions.Start(column.Leaf.Definition);
        bool repeats = column.Leaf.Repetition > 0;
        int entries = 0;
        for (int i = first; i < end; i++)
        {
            LeafSource source = column.SourceIn(i);
            LeafSection section = new(column.Fragments[i], source.Leaf);
            if (!source.IsSameLeaf && !section.IsBlank)
            {
                entries += AddNulls(section, source, repeats);
                continue;
            }

            if (repeats)
                _repetitions.AddEncoded(section.Repetitions, section.Entries);
            _definitions.AddEncoded(section.Definitions, section.Entries);
            entries += section.Entries;
        }

        if (repeats)
            _repetitions.WriteTo(page);
        _definitions.WriteTo(page);
        return entries;
    }

    private int AddNulls(LeafSection sibling, LeafSource source, bool repeats)
    {
        Span<ushort> repetitions = _siblingRepetitions.Reset<ushort>(sibling.Entries),
            definitions = _siblingDefinitions.Reset<ushort>(sibling.Entries);
        if (sibling.Repetitions.IsEmpty)
            repetitions.Clear();
        else
            RunEncoding.Read(sibling.Repetitions, source.RepetitionBits, repetitions);
        RunEncoding.Read(sibling.Definitions, source.DefinitionBits, definitions);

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
