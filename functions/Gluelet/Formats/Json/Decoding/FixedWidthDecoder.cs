using System.Runtime.CompilerServices;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Decoding;

internal sealed class FixedWidthDecoder<T, TParser>(ValuePlan plan, DecodeContext context)
    : ColumnDecoder(plan, context)
    where T : unmanaged
    where TParser : struct, IValueParser<T>
{
    private readonly ByteBuffer _values = new();

    protected override unsafe (ArrowBuffer[] Buffers, ArrayData[]? Children) Fill(
        ReadOnlySpan<Slot> slots,
        int length,
        Span<byte> validity
    )
    {
        fixed (
            byte* text = Context.Tape.Text,
                valid = validity
        )
        fixed (Token* tokens = Context.Tape.Tokens)
        fixed (T* values = _values.Reset<T>(length))
        fixed (Slot* first = slots)
        {
            for (
                Slot* slot = first, end = first + slots.Length;
                (slot = FillUsual(slot, end, text, tokens, values, valid)) < end;
                slot++
            )
            {
                if (TryConvert(*slot, new(values + slot->Index, sizeof(T))))
                    ArrayAccess.SetBit(validity, slot->Index);
            }
        }
        return ([new(_values.Memory)], null);
    }

    /// <summary>Stops at the first value that needs more than the quick way.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static unsafe Slot* FillUsual(Slot* slot, Slot* end, byte* text, Token* tokens, T* values, byte* valid)
    {
        for (; slot < end; slot++)
        {
            Slot.Prefetch(slot, end, tokens, text);
            Token token = tokens[slot->Token];
            if (TParser.TryParseUsual(text + token.Start, token, values + slot->Index))
                valid[slot->Index >> 3] |= (byte)(1 << (slot->Index & 7));
            else if (token.Kind != TokenKind.Null)
                break;
        }
        return slot;
    }
}
