using System.Runtime.CompilerServices;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>Deals each object's members out to the fields, then decodes field by field.</summary>
internal sealed class StructDecoder : ColumnDecoder
{
    private readonly FieldIndex _fields;
    private readonly KeyTable _keys;
    private readonly SlotList[] _slots;
    private readonly ColumnDecoder[] _decoders;
    private readonly int _leaves;

    public StructDecoder(ValuePlan plan, DecodeContext context) : base(plan, context)
    {
        _fields = plan.Fields!;
        _keys = new(_fields.All.Count);
        _slots = [.. _fields.All.Select(_ => new SlotList())];
        _decoders = [.. _fields.All.Select(field => For(field.Value, context))];
        _leaves = Math.Max(plan.Type?.LeafCount ?? 0, _slots.Length);
    }

    protected override (ArrowBuffer[] Buffers, ArrayData[]? Children) Fill(ReadOnlySpan<Slot> slots, int length, Span<byte> validity)
    {
        Context.CheckSize(length, _leaves);
        if (Context.IsVoid)
            return ([], null);
        foreach (SlotList field in _slots)
            field.Clear();
        Deal(slots, validity);
        List<ArrayData> children = new(_decoders.Length);
        for (int i = 0; i < _decoders.Length && !Context.IsVoid; i++)
        {
            if (_decoders[i].Decode(_slots[i].All, length) is ArrayData child)
                children.Add(child);
            foreach (Slot misfit in _decoders[i].Misfits)
                Context.Misfits.Add(misfit.Token);
        }
        return ([], [.. children]);
    }

    private unsafe void Deal(ReadOnlySpan<Slot> slots, Span<byte> validity)
    {
        fixed (byte* text = Context.Tape.Text)
        fixed (Token* tokens = Context.Tape.Tokens)
        {
            for (int i = 0; i < slots.Length && !Context.IsSurprised; i++)
            {
                if (tokens[slots[i].Token].Kind != TokenKind.Object)
                {
                    Decline(slots[i]);
                    continue;
                }
                ArrayAccess.SetBit(validity, slots[i].Index);
                DealMembers(text, tokens, slots[i].Token, slots[i].Index);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private unsafe void DealMembers(byte* text, Token* tokens, int container, int index)
    {
        (KeyTable keys, SlotList[] slots) = (_keys, _slots);
        int end = container + tokens[container].Length - 1;
        for (int key = container + 1; key < end;)
        {
            int value = key + 1, field = keys.Find(text + tokens[key].Start, tokens[key].Length);
            if ((uint)field < (uint)slots.Length && slots[field].LastIndex != index)
                slots[field].Add(index, value);
            else
                DealUnusual(text, field, index, value);
            key += 2;
            if (tokens[value].IsContainer)
                key += tokens[value].Length - 1;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private unsafe void DealUnusual(byte* text, int field, int index, int value)
    {
        Tape tape = Context.Tape;
        if (field == KeyTable.Missing)
            _keys.Add(text + tape[value - 1].Start, tape[value - 1].Length, field = _fields.Find(tape.StringAt(value - 1)));
        if (field == FieldIndex.None)
        {
            HandleUnknown(value);
        }
        else if (_slots[field].LastIndex != index)
        {
            _slots[field].Add(index, value);
        }
        else
        {
            // A repeated key replaces its value. Of two spellings, the field's own keeps it, or else the first.
            ref Slot earlier = ref _slots[field].Last;
            string key = tape.StringAt(value - 1), earlierKey = tape.StringAt(earlier.Token - 1);
            bool replaces = key == earlierKey || key == _fields.All[field].Key;
            if (key != earlierKey)
                HandleUnknown(replaces ? earlier.Token : value);
            if (replaces)
                earlier = new(index, value);
        }
    }

    private void HandleUnknown(int value)
    {
        bool isNameless = Context.Tape[value - 1].Length == 0;
        if (_fields.Unknown == UnknownKeys.Infer && !isNameless)
            Context.IsSurprised = true;
        else if (_fields.Unknown == UnknownKeys.Skip || Context.Tape[value].Kind == TokenKind.Null)
            return;
        else if (_fields.Unknown != UnknownKeys.Fail)
            Context.Strays.Add(value);
        else if (Context.Refused < 0)
            Context.Refused = value;
    }
}
