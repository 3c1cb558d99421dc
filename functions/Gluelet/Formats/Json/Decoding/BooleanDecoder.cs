using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Decoding;

internal sealed class BooleanDecoder(ValuePlan plan, DecodeContext context) : ColumnDecoder(plan, context)
{
    private readonly ByteBuffer _values = new();

    protected override (ArrowBuffer[] Buffers, ArrayData[]? Children) Fill(
        ReadOnlySpan<Slot> slots,
        int length,
        Span<byte> validity
    )
    {
        Span<byte> values = _values.Reset<byte>(validity.Length);
        values.Clear();
        Span<byte> converted = stackalloc byte[1];
        Token[] tokens = Context.Tape.Tokens;
        foreach (Slot slot in slots)
        {
            uint truth = tokens[slot.Token].Kind - TokenKind.False;
            if (truth > 1)
            {
                if (!TryConvert(slot, converted))
                    continue;
                truth = converted[0];
            }
            ArrayAccess.SetBit(validity, slot.Index);
            values[slot.Index >> 3] |= (byte)(truth << (slot.Index & 7));
        }
        return ([new(_values.Memory)], null);
    }
}
