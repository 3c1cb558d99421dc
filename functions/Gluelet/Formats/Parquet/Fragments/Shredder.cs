using System.Runtime.InteropServices;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Parquet.Layout;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Formats.Parquet.Fragments;

/// <summary>
/// Turns rows into Dremel levels and values, a column at a time, as a <see cref="LeafSection"/> for each leaf.
/// </summary>
internal sealed class Shredder(TimestampUnit timestampUnit) : IFragmentEncoder
{
    private const int MinRowsForBits = 32;

    private readonly ByteBuffer _levels = new();
    private readonly ByteBuffer _definitions = new();
    private readonly ByteBuffer _valueSlots = new();
    private readonly List<Scratch> _scratchByDepth = [];
    private readonly FragmentIndex _index = new();
    private ColumnTree? _tree;

    /// <summary>The output of the call under way.</summary>
    private ByteBuffer _fragment = new();

    public void Encode(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output)
    {
        if (_tree is null || !ReferenceEquals(_tree.Root.Type, batch.Schema))
            _tree = new(batch.Schema);
        _fragment = output;
        _index.Start(_tree.Leaves.Count, output);
        for (int i = 0; i < batch.Columns.Length; i++)
        {
            if (batch.Columns[i].NullCount < batch.Columns[i].Length)
                Shred(_tree.Root.Children[i], batch.Columns[i], new(rows, hasGaps: false, [], []), depth: 0);
        }

        _index.WriteTo(output);
    }

    private void Shred(ColumnNode node, ArrayData array, Entries entries, int depth)
    {
        ReadOnlySpan<byte> validity = node.IsOptional && array.NullCount != 0 ? array.Buffers[0].Span : [];
        if (!node.Type.IsNested)
        {
            WriteLeaf(node, array, validity, entries, isTopLevel: depth == 0);
        }
        else
        {
            if (depth == _scratchByDepth.Count)
                _scratchByDepth.Add(new());
            Scratch scratch = _scratchByDepth[depth];
            Entries present = validity.IsEmpty ? entries : WithoutNulls(node, validity, entries, scratch);
            Entries inner =
                node.Type.Kind == TypeKind.Struct ? present : Elements(node, array.Offsets(), present, scratch);
            ArrayData[] children = node.Type.Kind == TypeKind.Map ? array.Children[0].Children : array.Children;
            for (int i = 0; i < node.Children.Length; i++)
                Shred(node.Children[i], children[i], inner, depth + 1);
        }
    }

    private static Entries WithoutNulls(ColumnNode node, ReadOnlySpan<byte> validity, Entries entries, Scratch scratch)
    {
        Span<int> slots = scratch.Present.Reset<int>(entries.Slots.Length);
        int gap = ~(node.Definition - 1);
        for (int i = 0; i < slots.Length; i++)
        {
            int slot = entries.Slots[i];
            int stays = (slot >> 31) | -ArrayAccess.Bit(validity, slot & ~(slot >> 31));
            slots[i] = (slot & stays) | (gap & ~stays);
        }

        return new(slots, hasGaps: true, entries.Repetitions, entries.EncodedRepetitions);
    }

    private static Entries Elements(ColumnNode list, ReadOnlySpan<int> offsets, Entries lists, Scratch scratch)
    {
        int count = 0;
        foreach (int slot in lists.Slots)
            count += slot < 0 ? 1 : Math.Max(offsets[slot + 1] - offsets[slot], 1);
        Span<int> slots = scratch.Elements.Reset<int>(count);
        Span<ushort> repetitions = scratch.Repetitions.Reset<ushort>(count);
        repetitions.Fill((ushort)(list.Repetition + 1));

        bool hasGaps = false;
        for (int i = 0, at = 0; i < lists.Slots.Length; i++)
        {
            int slot = lists.Slots[i];
            repetitions[at] = lists.Repetitions.IsEmpty ? (ushort)0 : lists.Repetitions[i];
            if (slot < 0 || offsets[slot] == offsets[slot + 1])
            {
                slots[at++] = slot < 0 ? slot : ~list.Definition;
                hasGaps = true;
                continue;
            }

            for (int element = offsets[slot], end = offsets[slot + 1]; element < end; element++)
                slots[at++] = element;
        }

        scratch.EncodedRepetitions.Clear();
        RunEncoding.Write(repetitions, ColumnNode.BitsFor(list.Repetition + 1), scratch.EncodedRepetitions);
        return new(slots, hasGaps, repetitions, scratch.EncodedRepetitions.Written);
    }

    private void WriteLeaf(
        ColumnNode leaf,
        ArrayData array,
        ReadOnlySpan<byte> validity,
        Entries entries,
        bool isTopLevel
    )
    {
        ReadOnlySpan<int> valueSlots = entries.Slots;
        _definitions.Clear();
        if (validity.IsEmpty && !entries.HasGaps)
        {
            RunEncoding.WriteRun(leaf.Definition, valueSlots.Length, leaf.DefinitionBits, _definitions);
        }
        else if (isTopLevel && valueSlots.Length >= MinRowsForBits && OneBitLevels.Suit(array.NullCount, array.Length))
        {
            Span<int> found = _valueSlots.Reset<int>(valueSlots.Length);
            valueSlots = found[..OneBitLevels.Write(entries.Slots, validity, found, _definitions)];
        }
        else
        {
            Span<ushort> levels = _levels.Reset<ushort>(valueSlots.Length);
            Span<int> found = _valueSlots.Reset<int>(valueSlots.Length);
            valueSlots = found[..FindValues(entries.Slots, validity, leaf.Definition, levels, found)];
            if (isTopLevel && valueSlots.IsEmpty)
                return;
            RunEncoding.Write(levels, leaf.DefinitionBits, _definitions);
        }

        LeafSection.WriteStart(
            entries.Slots.Length,
            valueSlots.Length,
            entries.EncodedRepetitions,
            _definitions.Written,
            _fragment
        );
        int valuesStart = _fragment.Length;
        if (!valueSlots.IsEmpty)
            PlainValues.Write(leaf, array, valueSlots, _fragment);
        _index.Add(leaf.FirstLeaf, _fragment);
        if (leaf.Type.Kind == TypeKind.Timestamp && timestampUnit == TimestampUnit.Milliseconds)
            CutToMilliseconds(_fragment.Written[valuesStart..]);
    }

    private static void CutToMilliseconds(Span<byte> microseconds)
    {
        foreach (ref long time in MemoryMarshal.Cast<byte, long>(microseconds))
            time = Epoch.FloorDivide(time, 1000);
    }

    /// <summary>The spans have a place for each slot, and the validity a bit.</summary>
    private static unsafe int FindValues(
        ReadOnlySpan<int> slots,
        ReadOnlySpan<byte> validity,
        int definition,
        Span<ushort> levels,
        Span<int> found
    )
    {
        nint count = 0;
        int reach = validity.IsEmpty ? 0 : int.MaxValue;
        fixed (byte* bits = validity.IsEmpty ? [0xFF] : validity)
        fixed (ushort* level = levels)
        fixed (int* values = found)
        {
            for (int i = 0; i < slots.Length; i++)
            {
                // No branch on gaps or validity, which sparse columns make unpredictable.
                int slot = slots[i];
                int gap = slot >> 31;
                int at = slot & ~gap & reach;
                int valid = (bits[at >> 3] >> (at & 7)) & 1 & ~gap;
                level[i] = (ushort)((~slot & gap) | ((definition - 1 + valid) & ~gap));
                values[count] = slot;
                count += valid;
            }
        }

        return (int)count;
    }

    /// <summary>What the leaves below a node have one level each for.</summary>
    private readonly ref struct Entries(
        ReadOnlySpan<int> slots,
        bool hasGaps,
        ReadOnlySpan<ushort> repetitions,
        ReadOnlySpan<byte> encodedRepetitions
    )
    {
        /// <summary>
        /// An index into the node's array, or a gap: the complement of the level at which a null or an empty list ended
        /// the path.
        /// </summary>
        public ReadOnlySpan<int> Slots { get; } = slots;

        public bool HasGaps { get; } = hasGaps;

        /// <summary>Empty outside lists and maps.</summary>
        public ReadOnlySpan<ushort> Repetitions { get; } = repetitions;

        public ReadOnlySpan<byte> EncodedRepetitions { get; } = encodedRepetitions;
    }

    private sealed class Scratch
    {
        public ByteBuffer Present { get; } = new();

        public ByteBuffer Elements { get; } = new();

        public ByteBuffer Repetitions { get; } = new();

        public ByteBuffer EncodedRepetitions { get; } = new();
    }
}
