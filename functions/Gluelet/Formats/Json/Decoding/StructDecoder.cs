using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>Deals each object's members out to the fields, then decodes field by field.</summary>
internal sealed unsafe class StructDecoder : ColumnDecoder
{
    private readonly FieldIndex _fields;
    private readonly KeyTable _keys;
    private readonly ColumnDecoder[] _decoders;
    private readonly int _leaves;

    /// <summary>A stretch for each field: a slot of no row, then room for a slot from every object.</summary>
    private readonly ByteBuffer _slots = new();

    /// <summary>Where each field's last slot is.</summary>
    private readonly int[] _lastSlots;

    /// <summary>The values without a column so far, by their object and key.</summary>
    private readonly Dictionary<(int Object, string Key), int> _strays = [];

    public StructDecoder(ValuePlan plan, DecodeContext context)
        : base(plan, context)
    {
        _fields = plan.Fields!;
        _keys = new(_fields.All.Count);
        _decoders = [.. _fields.All.Select(field => For(field.Value, context))];
        _lastSlots = new int[_decoders.Length];
        _leaves = Math.Max(plan.Type?.LeafCount ?? 0, _decoders.Length);
    }

    protected override (ArrowBuffer[] Buffers, ArrayData[]? Children) Fill(
        ReadOnlySpan<Slot> slots,
        int length,
        Span<byte> validity
    )
    {
        Context.CheckSize(length, _leaves);
        if (Context.IsVoid)
            return ([], null);
        int stretch = slots.Length + 1;
        Span<Slot> dealt = _slots.Reset<Slot>(checked(stretch * _decoders.Length));
        for (int i = 0; i < _decoders.Length; i++)
            dealt[_lastSlots[i] = i * stretch] = new(-1, 0);
        Deal(slots, dealt, validity);
        if (_strays.Count > 0)
            Context.Strays.UnionWith(_strays.Values.Where(value => Context.Tape[value].Kind != TokenKind.Null));
        _strays.Clear();
        List<ArrayData> children = new(_decoders.Length);
        for (int i = 0; i < _decoders.Length && !Context.IsVoid; i++)
        {
            if (_decoders[i].Decode(dealt[(i * stretch + 1)..(_lastSlots[i] + 1)], length) is ArrayData child)
                children.Add(child);
            foreach (Slot misfit in CollectionsMarshal.AsSpan(_decoders[i].Misfits))
                Context.Misfits.Add(misfit.Token);
        }
        return ([], [.. children]);
    }

    private void Deal(ReadOnlySpan<Slot> objects, Span<Slot> slots, Span<byte> validity)
    {
        fixed (byte* text = Context.Tape.Text)
        fixed (Token* tokens = Context.Tape.Tokens)
        fixed (Slot* dealt = slots)
        fixed (int* lastSlots = _lastSlots)
        {
            KeyTable.ShortKeys keys = _keys.Short;
            foreach (Slot slot in objects)
            {
                if (tokens[slot.Token].Kind != TokenKind.Object)
                {
                    Decline(slot);
                    continue;
                }
                ArrayAccess.SetBit(validity, slot.Index);
                int key = slot.Token + 1,
                    end = slot.Token + tokens[slot.Token].Length - 1;
                while ((key = DealUsual(text, tokens, key, end, keys, dealt, lastSlots, slot.Index)) < end)
                {
                    DealUnusual(text, dealt, slot.Index, key + 1);
                    if (Context.IsSurprised)
                        return;
                    key += 1 + tokens[key + 1].Extent;
                }
            }
        }
    }

    /// <summary>
    /// Stops at the first member that needs more than a look in the table. It calls nothing, so its state stays in
    /// registers.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int DealUsual(
        byte* text,
        Token* tokens,
        int key,
        int end,
        KeyTable.ShortKeys keys,
        Slot* dealt,
        int* lastSlots,
        int index
    )
    {
        while (key < end)
        {
            Token* name = tokens + key;
            int field = keys.Find(text + name->Start, name->Length);
            if (field < 0)
                break;
            int last = lastSlots[field];
            if (dealt[last].Index == index)
                break;
            dealt[last + 1] = new(index, key + 1);
            lastSlots[field] = last + 1;
            key += 2;
            if (name[1].IsContainer)
                key += name[1].Length - 1;
        }
        return key;
    }

    private void DealUnusual(byte* text, Slot* dealt, int index, int value)
    {
        Token name = Context.Tape[value - 1];
        int field = _keys.Find(text + name.Start, name.Length);
        if (field == KeyTable.Missing)
            _keys.Add(text + name.Start, name.Length, field = _fields.Find(Context.Tape.StringAt(value - 1)));
        if (field == FieldIndex.None)
            HandleUnknown(index, value);
        else if (dealt[_lastSlots[field]].Index != index)
            dealt[++_lastSlots[field]] = new(index, value);
        else
            HandleRepeat(ref dealt[_lastSlots[field]], _fields.All[field], value);
    }

    /// <summary>
    /// A repeated key replaces its value. Of two spellings, the field's own keeps it, or else the first.
    /// </summary>
    private void HandleRepeat(ref Slot earlier, FieldPlan field, int value)
    {
        string key = Context.Tape.StringAt(value - 1),
            earlierKey = Context.Tape.StringAt(earlier.Token - 1);
        bool replaces = key == earlierKey || key == field.Key;
        if (key != earlierKey)
            HandleUnknown(earlier.Index, replaces ? earlier.Token : value);
        if (replaces)
            earlier = earlier with { Token = value };
    }

    private void HandleUnknown(int index, int value)
    {
        bool isNameless = Context.Tape[value - 1].Length == 0;
        if (_fields.Unknown == UnknownKeys.Infer && !isNameless)
            Context.IsSurprised = true;
        else if (_fields.Unknown is not (UnknownKeys.Skip or UnknownKeys.Fail))
            _strays[(index, Context.Tape.StringAt(value - 1))] = value;
        else if (
            _fields.Unknown == UnknownKeys.Fail
            && Context.Refused < 0
            && Context.Tape[value].Kind != TokenKind.Null
        )
            Context.Refused = value;
    }
}
