using System.Numerics;
using System.Runtime.InteropServices;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Time;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>
/// Turns the values of one column from tokens into an Arrow array, in buffers that it uses again for the next batch.
/// </summary>
internal abstract class ColumnDecoder(ValuePlan plan, DecodeContext context)
{
    private readonly Apache.Arrow.Types.IArrowType _arrowType = ArrowTypes.From(plan.Type ?? DataType.String);
    private readonly ByteBuffer _validity = new();

    /// <summary>
    /// The last batch, if it had no values. Of thousands of sparse columns, most have none in the next batch either.
    /// </summary>
    private ArrayData? _allNull;

    /// <summary>The values of the last batch that did not fit. The parent decides how much they spoil.</summary>
    public List<Slot> Misfits { get; } = [];

    protected ValuePlan Plan => plan;

    protected DecodeContext Context => context;

    public static ColumnDecoder For(ValuePlan plan, DecodeContext context) =>
        plan.Kind switch
        {
            ShapeKind.Struct => new StructDecoder(plan, context),
            ShapeKind.Array => new ListDecoder(plan, context),
            ShapeKind.Map => new MapDecoder(plan, context),
            _ when plan.Kinds is not null => new ChoiceDecoder(plan, context),
            _ => (plan.Type ?? DataType.String).Kind switch
            {
                TypeKind.Boolean => new BooleanDecoder(plan, context),
                TypeKind.Byte => new FixedWidthDecoder<sbyte, IntegerParser<sbyte>>(plan, context),
                TypeKind.Short => new FixedWidthDecoder<short, IntegerParser<short>>(plan, context),
                TypeKind.Int => new FixedWidthDecoder<int, IntegerParser<int>>(plan, context),
                TypeKind.Long => new FixedWidthDecoder<long, IntegerParser<long>>(plan, context),
                TypeKind.Float => new FixedWidthDecoder<float, NoFastPath<float>>(plan, context),
                TypeKind.Double => new FixedWidthDecoder<double, DoubleParser>(plan, context),
                TypeKind.Decimal => new FixedWidthDecoder<Int128, NoFastPath<Int128>>(plan, context),
                TypeKind.Date => new FixedWidthDecoder<int, NoFastPath<int>>(plan, context),
                TypeKind.Timestamp or TypeKind.TimestampNtz => new FixedWidthDecoder<long, NoFastPath<long>>(
                    plan,
                    context
                ),
                _ => new BytesDecoder(plan, context),
            },
        };

    /// <summary>Null if the plan has no column here, or if the batch has become void.</summary>
    public ArrayData? Decode(ReadOnlySpan<Slot> slots, int length)
    {
        if (plan.IsDiscarded)
            return null;
        if (slots.IsEmpty && _allNull?.Length == length)
            return _allNull;
        _allNull = null;
        Misfits.Clear();
        Span<ulong> validity = _validity.Reset<ulong>((length + 63) / 64);
        validity.Clear();
        (ArrowBuffer[] buffers, ArrayData[]? children) = Fill(slots, length, _validity.Written);
        if (plan.Type is null || context.IsVoid)
            return null;
        int nulls = length;
        foreach (ulong bits in MemoryMarshal.Cast<byte, ulong>(_validity.Written))
            nulls -= BitOperations.PopCount(bits);
        ArrayData array = new(
            _arrowType,
            length,
            nulls,
            0,
            (ArrowBuffer[])[new(_validity.Memory), .. buffers],
            children
        );
        _allNull = slots.IsEmpty ? array : null;
        return array;
    }

    /// <summary>Sets the bit of each value that is not null, and returns the other buffers.</summary>
    protected abstract (ArrowBuffer[] Buffers, ArrayData[]? Children) Fill(
        ReadOnlySpan<Slot> slots,
        int length,
        Span<byte> validity
    );

    /// <summary>
    /// Whether the inference would infer another type, had it seen this value, which is not null and not the kind of
    /// container planned.
    /// </summary>
    protected bool Surprises(Token token) =>
        context.IsSurprised |=
            !plan.IsFixed
            && plan.Kind switch
            {
                ShapeKind.Null => true,
                _ when token.IsBlankString => false,
                ShapeKind.Scalar when !token.IsContainer => TypeMerge.Widest(
                    plan.Type!,
                    ScalarInference.TypeOf(context.Tape, token, context.Options.Records)
                ) != plan.Type,
                _ => true,
            };

    /// <summary>
    /// For a value that the fast path left. False for a null, a misfit, and a value that changes the inferred type.
    /// </summary>
    protected bool TryConvert(Slot slot, Span<byte> output)
    {
        Token token = context.Tape[slot.Token];
        if (token.Kind == TokenKind.Null || Surprises(token))
            return false;
        bool isMarkedTime = context.Tape.Timestamps?.Contains(token.Start) == true;
        ScalarConverter converter = new(
            plan.Rule,
            isMarkedTime ? DateTimeFormats.Default : context.Options.Records.Times
        );
        if (!token.IsContainer && converter.TryConvert(ScalarOf(token), plan.Type!, output))
            return true;
        Misfits.Add(slot);
        return false;
    }

    /// <summary>For a value of another kind than the column takes.</summary>
    protected void Decline(Slot slot)
    {
        Token token = context.Tape[slot.Token];
        if (token.Kind != TokenKind.Null && !Surprises(token) && !IsEmptyListForObject(token))
            Misfits.Add(slot);
    }

    /// <summary>PHP and Lua cannot tell an empty object from an empty array. It holds nothing to rescue.</summary>
    private bool IsEmptyListForObject(Token token) =>
        token is { Kind: TokenKind.Array, Length: 2 }
        && plan.Kind is ShapeKind.Struct or ShapeKind.Map
        && context.Options.Records.Schema is null;

    private Scalar ScalarOf(Token token)
    {
        ReadOnlySpan<byte> content = context.Tape.ContentOf(token);
        if (token.Kind is TokenKind.True or TokenKind.False)
            return new(ScalarKind.Boolean, content);

        // Spark also takes NaN and the infinities in quotes.
        if (plan.Type!.IsNumber && context.Options.Syntax.NonNumericNumbers && LenientTokenizer.IsNonFinite(content))
            return new(
                ScalarKind.Number,
                content[0] switch
                {
                    (byte)'N' => "NaN"u8,
                    (byte)'-' => "-Infinity"u8,
                    _ => "Infinity"u8,
                }
            );
        return new(token.IsString ? ScalarKind.Text : ScalarKind.Number, content);
    }
}
