using Gluelet.Columns;
using Gluelet.Formats.Json.Decoding;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Formats.Json.Writing;
using Gluelet.Types;
using Gluelet.Types.Values;
using ArrayData = Apache.Arrow.ArrayData;

namespace Gluelet.Formats.Json;

/// <summary>
/// Reads a column of JSON text with the reader's own tokenisers and decoders. What it gives is valid until its next
/// use.
/// </summary>
internal sealed class JsonColumnParser
{
    private readonly JsonOptions _options;
    private readonly ByteBuffer _text = new();
    private readonly VectorTokenizer _strict;
    private readonly LenientTokenizer _lenient;
    private readonly SlotList _slots = new();
    private readonly ColumnJson _writer = new();

    public JsonColumnParser(JsonOptions options)
    {
        _options = options;
        _strict = new(Tape, options.Limits.Depth, TextIndex.Widest);
        _lenient = new(Tape, options.Syntax, options.Limits);
    }

    public Tape Tape { get; } = new();

    public ConversionRule Rule { get; init; } = ConversionRule.JsonSchema;

    public ColumnNames Names { get; init; } = ColumnNames.Verbatim;

    public UnknownKeys Unknown { get; init; } = UnknownKeys.Skip;

    /// <summary>False if a text that is one number, string or boolean counts as broken.</summary>
    public bool TakesScalars { get; init; } = true;

    /// <summary>As in Spark's functions: a key must have its field's case, and any text may follow the value.</summary>
    public bool FollowsSpark { get; init; }

    /// <summary>
    /// The token of each text that is JSON. A column of another type is read as the JSON of its values.
    /// </summary>
    /// <param name="broken">Gets the index of each other text, unless it is blank.</param>
    public ReadOnlySpan<Slot> Tokenize(Column texts, List<int> broken)
    {
        int[] ends = new int[texts.Length];
        _text.Clear();
        for (int i = 0; i < ends.Length; i++)
        {
            if (texts.IsValid(i) && texts.Type.Kind == TypeKind.String)
                _text.Append(texts.Data.BytesAt(i));
            else if (texts.IsValid(i))
                _writer.Write(texts, i, _text);
            ends[i] = _text.Length;
            _text.Append((byte)'\n');
        }
        Tape.Load(_text);
        _strict.Prepare();
        _slots.Clear();
        for (int i = 0; i < ends.Length; i++)
        {
            int start = _options.Syntax.SkipSpace(_text.Written[..ends[i]], i == 0 ? 0 : ends[i - 1] + 1),
                value = Tape.Count;
            if (start == ends[i])
                continue;
            if (
                TryTokenize(start, ends[i])
                && (TakesScalars || Tape[value].IsContainer || Tape[value].Kind == TokenKind.Null)
            )
                _slots.Add(i, value);
            else
                broken.Add(i);
        }
        return _slots.All;
    }

    /// <param name="rescue">
    /// Gets what is in no column: the text's index, the path within it (empty for all of it), and the value's JSON.
    /// </param>
    public Column Parse(Column texts, DataType type, Action<int, string, byte[]?> rescue) =>
        TryParse(texts, PlanOf(type), rescue)!;

    /// <summary>Null, with nothing rescued, if the plan is inferred and a value would change it.</summary>
    public Column? TryParse(Column texts, ValuePlan plan, Action<int, string, byte[]?> rescue)
    {
        List<int> broken = [];
        ReadOnlySpan<Slot> slots = Tokenize(texts, broken);
        DecodeContext context = new(Tape, _options);
        context.Start(rows: 1);
        ColumnDecoder decoder = ColumnDecoder.For(plan, context);
        ArrayData? values = decoder.Decode(slots, texts.Length);
        if (context.IsSurprised)
            return null;
        HashSet<int> whole = [.. broken, .. decoder.Misfits.Select(misfit => misfit.Index)];
        foreach (int index in whole)
            rescue(index, "", null);
        List<int> tokens = [.. context.Misfits.Concat(context.Strays).Order()];
        TapeWriter writer = new(Tape);
        foreach (Slot slot in tokens.Count > 0 ? slots : [])
        {
            foreach (
                UnstoredValue unstored in !whole.Contains(slot.Index) && UnstoredValues.AnyIn(Tape, slot.Token, tokens)
                    ? UnstoredValues.In(context, slot.Token, plan, tokens)
                    : []
            )
                rescue(slot.Index, unstored.Path, writer.Value(unstored.Token).ToArray());
        }
        return values is null ? Column.Nulls(DataType.Untyped, texts.Length) : new(plan.Type!, values);
    }

    private ValuePlan PlanOf(DataType type) =>
        type switch
        {
            StructType row => new(ShapeKind.Struct, type, isFixed: true)
            {
                Fields = new([.. row.Fields.Select(PlanOf)], Unknown, Names),
            },
            ArrayType array => new(ShapeKind.Array, type, isFixed: true)
            {
                Element = PlanOf(array.Element),
                Rule = Rule,
            },
            MapType { Key.Kind: TypeKind.String } map => new(ShapeKind.Map, type, isFixed: true)
            {
                Element = PlanOf(map.Value),
            },
            MapType => throw new BadDataException(
                $"the keys of a JSON object can only fill a map of strings, not {Printable.Excerpt(type.ToString())}"
            ),
            _ => new(ShapeKind.Scalar, type, isFixed: true) { Rule = Rule },
        };

    private FieldPlan PlanOf(Field field) =>
        new(field.Name, field.Key, ColumnRole.Data, PlanOf(field.Type))
        {
            TakesOtherSpellings = !FollowsSpark,
            IsDeclared = field.IsDeclared,
        };

    private bool TryTokenize(int start, int limit)
    {
        try
        {
            int end = Tape.Text[start] is (byte)'{' or (byte)'[' ? _strict.Tokenize(start, limit) : -1;
            if (end < 0)
                end = _lenient.Tokenize(start, limit);
            return end >= 0 && (FollowsSpark || _options.Syntax.SkipSpace(_text.Written[..limit], end) == limit);
        }
        catch (RecordException)
        {
            return false;
        }
    }
}
