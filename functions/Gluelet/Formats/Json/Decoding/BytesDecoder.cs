using System.Buffers;
using System.Buffers.Text;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>
/// Strings, binary values, and fields that have shown no type yet. A string column takes any value, as its source text.
/// </summary>
internal sealed class BytesDecoder(ValuePlan plan, DecodeContext context) : ColumnDecoder(plan, context)
{
    private readonly ByteBuffer _offsets = new();
    private readonly ByteBuffer _bytes = new();

    protected override (ArrowBuffer[] Buffers, ArrayData[]? Children) Fill(
        ReadOnlySpan<Slot> slots,
        int length,
        Span<byte> validity
    )
    {
        // Each value first gets its length, so that the rows with none need no visit.
        Span<int> offsets = _offsets.Reset<int>(length + 1);
        offsets.Clear();
        _bytes.Clear();
        if (Plan.Kind == ShapeKind.Scalar && Plan.Type == DataType.String)
        {
            FillStrings(slots, offsets[1..], validity);
        }
        else if (Plan.Type == DataType.UnparsedJson)
        {
            FillUnparsed(slots, offsets[1..], validity);
        }
        else
        {
            foreach (Slot slot in slots)
                FillUnusual(slot, offsets[1..], validity);
        }
        int total = 0;
        foreach (ref int offset in offsets)
            offset = total += offset;
        return ([new(_offsets.Memory), new(_bytes.Memory)], null);
    }

    private unsafe void FillStrings(ReadOnlySpan<Slot> slots, Span<int> lengths, Span<byte> validity)
    {
        Token[] tape = Context.Tape.Tokens;
        int room = 0;
        foreach (Slot slot in slots)
            room += tape[slot.Token] is { IsContainer: false } scalar
                ? scalar.Length
                : Context.Tape.SourceOf(slot.Token).Length;
        fixed (
            byte* text = Context.Tape.Text,
                first = _bytes.Reserve(room),
                valid = validity
        )
        fixed (Token* tokens = tape)
        fixed (Slot* all = slots)
        {
            byte* output = first;
            for (Slot* next = all, end = all + slots.Length; next < end; next++)
            {
                Slot.Prefetch(next, end, tokens, text);
                Slot slot = *next;
                Token token = tokens[slot.Token];
                int present = token.Kind == TokenKind.Null ? 0 : 1,
                    length = token.Length & -present;
                if (token.Kind <= TokenKind.String)
                {
                    WideCopy.Copy(text + token.Start, output, length);
                }
                else
                {
                    length = CopyUnusual(slot.Token, new(output, room - (int)(output - first)));
                }
                output += length;
                lengths[slot.Index] = length;
                valid[slot.Index >> 3] |= (byte)(present << (slot.Index & 7));
            }
            _bytes.Length = (int)(output - first);
        }
    }

    private void FillUnparsed(ReadOnlySpan<Slot> slots, Span<int> lengths, Span<byte> validity)
    {
        TapeWriter writer = new(Context.Tape);
        foreach (Slot slot in slots)
        {
            if (Context.Tape[slot.Token].Kind == TokenKind.Null)
                continue;
            ReadOnlySpan<byte> json = writer.Value(slot.Token);
            _bytes.Append(json);
            lengths[slot.Index] = json.Length;
            ArrayAccess.SetBit(validity, slot.Index);
        }
    }

    private int CopyUnusual(int value, Span<byte> output)
    {
        Tape tape = Context.Tape;
        if (!tape[value].IsContainer)
            return Escapes.Resolve(tape.Text.AsSpan(tape[value].Start, tape[value].Length), output);
        tape.SourceOf(value).CopyTo(output);
        return tape.SourceOf(value).Length;
    }

    private void FillUnusual(Slot slot, Span<int> lengths, Span<byte> validity)
    {
        Token token = Context.Tape[slot.Token];
        if (
            Plan.Kind == ShapeKind.Scalar
                ? token.IsString && TryAppendBase64(Context.Tape.ContentOf(token), out lengths[slot.Index])
                : Plan.Kind == ShapeKind.Blank && token.IsBlankString
        )
            ArrayAccess.SetBit(validity, slot.Index);
        else
            Decline(slot);
    }

    private bool TryAppendBase64(ReadOnlySpan<byte> text, out int length)
    {
        bool isDecoded =
            Base64.DecodeFromUtf8(text, _bytes.Reserve(text.Length), out _, out length) == OperationStatus.Done;
        _bytes.Length += length = isDecoded ? length : 0;
        return isDecoded;
    }
}
