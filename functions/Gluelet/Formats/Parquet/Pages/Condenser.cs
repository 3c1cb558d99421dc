using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Formats.Parquet.Fragments;
using Parquet.Meta;
using Type = Parquet.Meta.Type;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>
/// Makes one fragment of many while they are still in the processor's cache. Each leaf's values become a dictionary, or
/// a finished page. Its levels stay at hand, since a field that is added later takes its own from them.
/// </summary>
internal sealed class Condenser(ParquetOptions options, PageWriter pages, ValueDictionary dictionary)
{
    /// <summary>A smaller page would compress worse than the one that it can still become a part of.</summary>
    private readonly int _minPageBytes = options.Codec is CompressionCodec.ZSTD or CompressionCodec.GZIP
        ? 256 << 10
        : 32 << 10;

    private readonly FragmentIndex _index = new();
    private readonly ByteBuffer _sections = new();
    private readonly ByteBuffer _indexes = new();
    private readonly ByteBuffer _output = new();

    public Fragment Condense(ParquetFileSchema schema, Fragment[] run, Fragment? previous)
    {
        _output.Clear();
        _index.Start(schema.LeafCount, _output);
        long runsInGroup = Math.Max(options.RowGroupBytes / run.Sum(fragment => fragment.Bytes.Length), 1);
        Fragment[] before = previous is Fragment only ? [only] : [];
        for (int leaf = 0; leaf < schema.LeafCount; leaf++)
            Condense(schema.Read(leaf, run), HasLeftDictionary(schema.Read(leaf, before)) ? 0 : runsInGroup);
        _index.WriteTo(_output);
        byte[] bytes = Heap.Allocate<byte>(_output.Length);
        _output.Written.CopyTo(bytes);
        return new(bytes, run.Sum(fragment => fragment.Rows), schema.Version);
    }

    /// <summary>A column chunk never goes back to its dictionary.</summary>
    private static bool HasLeftDictionary(LeafReader before)
    {
        Span<LeafSection> sections = stackalloc LeafSection[before.Fragments.Length];
        before.FindSections(sections);
        return sections is [{ ValueCount: > 0, Form: not SectionForm.Indexed }];
    }

    /// <param name="runsInDictionary">How many runs like this one a dictionary would serve. Zero tries none.</param>
    private void Condense(LeafReader column, long runsInDictionary)
    {
        Span<LeafSection> sections = _sections.Reset<LeafSection>(column.Fragments.Length);
        column.FindSections(sections);
        (int count, int bytes) = (0, 0);
        foreach (LeafSection section in sections)
            (count, bytes) = (count + section.ValueCount, bytes + section.ValueBytes);

        int entries = pages.Start(column, sections, first: 0);
        Span<ushort> indexes = _indexes.Reset<ushort>(count);
        bool isIndexed =
            runsInDictionary > 0 && options.UsesDictionaries && count > 0 && column.Leaf.Physical.Kind != Type.BOOLEAN;
        if (isIndexed)
        {
            dictionary.Start(column.Leaf.Physical.Width, count, count * runsInDictionary);
            isIndexed = dictionary.TryIndex(sections, column.Fragments, indexes);
        }

        SectionForm form =
            isIndexed ? SectionForm.Indexed
            : bytes >= _minPageBytes ? SectionForm.Page
            : SectionForm.Plain;
        LeafSection.WriteStart(entries, count, pages.Repetitions, pages.Definitions, _output, form);
        if (form == SectionForm.Indexed)
        {
            IndexedValues.Write(bytes, indexes, dictionary.Count, dictionary.Page, _output);
        }
        else if (form == SectionForm.Page)
        {
            pages.AddPlain(column, sections, first: 0);
            pages.Keep(_output);
        }
        else
        {
            for (int i = 0; i < sections.Length; i++)
                _output.Append(sections[i].ValuesIn(column.Fragments[i]));
        }

        _index.Add(column.Leaf.FirstLeaf, _output);
    }
}
