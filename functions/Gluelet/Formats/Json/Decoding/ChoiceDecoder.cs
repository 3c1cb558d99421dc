using Apache.Arrow;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>
/// Decodes a column as usual, and watches the kinds of its values. If there are several, each is also decoded by
/// itself.
/// </summary>
internal sealed class ChoiceDecoder(ValuePlan plan, DecodeContext context) : ColumnDecoder(plan, context)
{
    private readonly ColumnDecoder _widened = For(WidenedPlan(plan), context);
    private readonly TypeKind[] _kinds = [.. plan.Kinds!.Keys];
    private readonly ColumnDecoder[] _decoders =
        plan.Kinds!.Count > 1 ? [.. plan.Kinds.Values.Select(kind => For(kind, context))] : [];
    private readonly SlotList[] _slots = [.. plan.Kinds!.Select(_ => new SlotList())];

    /// <summary>The token that surely is of the column's only kind.</summary>
    private readonly TokenKind _usual =
        plan.Kinds!.Count > 1 || context.Options.Records is { PrefersDecimal: true } or { InfersTimestamps: true }
            ? TokenKind.Null
            : plan.Kinds.Keys[0] switch
            {
                TypeKind.Double => TokenKind.Fraction,
                TypeKind.String => TokenKind.String,
                _ => TokenKind.Null,
            };

    protected override (ArrowBuffer[] Buffers, ArrayData[]? Children) Fill(
        ReadOnlySpan<Slot> slots,
        int length,
        Span<byte> validity
    )
    {
        Deal(slots);
        if (Context.IsVoid || _widened.Decode(slots, length) is not ArrayData widened)
            return ([], null);
        widened.Buffers[0].Span.CopyTo(validity);
        Misfits.AddRange(_widened.Misfits);
        List<ArrayData> children = [];
        for (int i = 0; i < _decoders.Length && !Context.IsVoid; i++)
        {
            if (_decoders[i].Decode(_slots[i].All, length) is ArrayData child)
                children.Add(child);
            Misfits.AddRange(_decoders[i].Misfits.Except(_widened.Misfits));
        }
        return (widened.Buffers[1..], children.Count > 0 ? [.. children] : null);
    }

    /// <summary>
    /// Where each kind also has a column of its own, that one keeps the digits, and the widened one may round.
    /// </summary>
    private static ValuePlan WidenedPlan(ValuePlan plan) =>
        new(ShapeKind.Scalar, plan.Type! with { Choices = null }, isFixed: false)
        {
            Rule = plan.Type.Choices is null ? ConversionRule.Exact : ConversionRule.Cast,
        };

    private void Deal(ReadOnlySpan<Slot> slots)
    {
        foreach (SlotList kind in _slots)
            kind.Clear();
        Token[] tokens = Context.Tape.Tokens;
        foreach (Slot slot in slots)
        {
            Token token = tokens[slot.Token];
            if (token.Kind == _usual || token.Kind == TokenKind.Null)
                continue;
            if (
                System.Array.IndexOf(_kinds, ScalarInference.KindOf(Context.Tape, token, Context.Options.Records))
                is >= 0
                    and int kind
            )
                _slots[kind].Add(slot.Index, slot.Token);
            else
                Context.IsSurprised |= !token.IsBlankString;
        }
    }
}
