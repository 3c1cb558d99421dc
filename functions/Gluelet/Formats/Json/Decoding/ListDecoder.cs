using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Decoding;

internal class ListDecoder(ValuePlan plan, DecodeContext context) : ColumnDecoder(plan, context)
{
    private readonly ColumnDecoder _element = For(plan.Element!, context);
    private readonly ByteBuffer _offsets = new();

    protected SlotList Elements { get; } = new();

    protected override (ArrowBuffer[] Buffers, ArrayData[]? Children) Fill(
        ReadOnlySpan<Slot> slots,
        int length,
        Span<byte> validity
    )
    {
        Span<int> offsets = _offsets.Reset<int>(length + 1);
        Elements.Clear();
        TokenKind kind = Plan.Kind == ShapeKind.Map ? TokenKind.Object : TokenKind.Array;
        Token[] tokens = Context.Tape.Tokens;
        int filled = 0;
        foreach (Slot slot in slots)
        {
            bool isContainer = tokens[slot.Token].Kind == kind;
            if (!isContainer && !Plan.TakesAsOnlyElement(tokens[slot.Token]))
            {
                Decline(slot);
                continue;
            }
            while (filled <= slot.Index)
                offsets[filled++] = Elements.LastIndex + 1;
            ArrayAccess.SetBit(validity, slot.Index);
            if (isContainer)
                AddElements(tokens, slot.Token);
            else
                Elements.Add(Elements.LastIndex + 1, slot.Token);
        }
        offsets[filled..].Fill(Elements.LastIndex + 1);
        ArrayData? elements = Context.IsVoid ? null : _element.Decode(Elements.All, Elements.LastIndex + 1);
        if (Context.IsVoid)
            return ([], null);
        RefuseContainersOfMisfits(slots, offsets, validity);
        return ([new(_offsets.Memory)], elements is null ? null : [Child(elements)]);
    }

    protected virtual void AddElements(Token[] tokens, int container)
    {
        Elements.AddElementsOf(tokens, container);
    }

    protected virtual ArrayData Child(ArrayData elements) => elements;

    /// <summary>As in Spark, one element that does not fit makes the whole container null.</summary>
    private void RefuseContainersOfMisfits(ReadOnlySpan<Slot> slots, ReadOnlySpan<int> offsets, Span<byte> validity)
    {
        _element.Misfits.Sort((a, b) => a.Index.CompareTo(b.Index));
        int parent = 0;
        foreach (Slot misfit in _element.Misfits)
        {
            while (offsets[slots[parent].Index + 1] <= misfit.Index)
                parent++;
            if (ArrayAccess.Bit(validity, slots[parent].Index) == 0)
                continue;
            ArrayAccess.ClearBit(validity, slots[parent].Index);
            Misfits.Add(slots[parent]);
        }
    }
}
