using Gluelet.Formats.Json.Framing;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats.Json.Inference;

/// <summary>
/// Infers the schema from the records shown to it. One thread at a time, and in the records' order, since first
/// spellings count.
/// </summary>
internal sealed class SchemaInference(JsonOptions options, ReadRequest request)
{
    private readonly Shape _root = new DeclaredShapes(options.Records, request).Root();

    /// <summary>Never below the true count, which is taken only when this passes the limit.</summary>
    private int _leavesAtMost = int.MaxValue - 1;
    private int _lateSplits;

    /// <summary>
    /// True if a spelling got its own column after its values had gone to another, whose type they may have changed.
    /// </summary>
    public bool HasLateSplit => _lateSplits > 0;

    public ReadPlan Plan() => new Planner(options.Records, request).Plan(_root);

    public void Require(ColumnRole safetyColumn) =>
        _root.Members!.All.Find(member => member.Role == safetyColumn)!.IsPresent = true;

    /// <summary>
    /// What did not fit may fit once a type has changed, so the rescue column must be found necessary anew.
    /// </summary>
    public void ForgetRescues()
    {
        Member rescued = _root.Members!.All.Find(member => member.Role == ColumnRole.Rescued)!;
        rescued.IsPresent = rescued.KeepsItsPlace || options.Records.RescuesAll;
    }

    public void ForgetValues()
    {
        ForgetRescues();
        _root.ForgetValues();
        _lateSplits = 0;
    }

    /// <exception cref="RecordException">There are too many columns.</exception>
    public void Learn(Tape tape, List<Row> rows)
    {
        // A late split sends the values of earlier rows to a field that has not seen them.
        for (int splitsBefore = -1; splitsBefore != _lateSplits; )
        {
            splitsBefore = _lateSplits;
            foreach (Row row in rows.Where(row => !row.IsCorrupt))
                LearnObject(tape, row.Token, _root);
        }
        if (_root.LeafCount > options.Limits.LeafColumns)
            throw new RecordException(0, options.Limits.TooWide);
    }

    /// <summary>Learns values as if each were a record's only field.</summary>
    /// <exception cref="RecordException">There are too many columns.</exception>
    public void LearnField(Tape tape, string key, int[] values)
    {
        Member field = _root.Members!.SpeltAs(key) ?? _root.Members.Add(new(key, key, ShapeAt(new(key))));
        for (int splitsBefore = -1; splitsBefore != _lateSplits; )
        {
            splitsBefore = _lateSplits;
            foreach (int value in values)
                LearnValue(tape, value, field.Shape);
        }
        if (_root.LeafCount > options.Limits.LeafColumns)
            throw new RecordException(0, options.Limits.TooWide);
    }

    private void LearnValue(Tape tape, int value, Shape shape)
    {
        Token token = tape[value];
        bool keepsKinds = request.KeepsChoices && !shape.IsFixed;
        if (
            token.Kind == TokenKind.Null
            || (!keepsKinds && shape.Kind == ShapeKind.Scalar && (shape.IsFixed || shape.Scalar == DataType.String))
        )
            return;
        if (!shape.IsFixed)
            Widen(tape, token, shape);
        if (keepsKinds && !token.IsBlankString)
            LearnKind(tape, token, shape.Kinds ??= []);
        if (token.Kind == TokenKind.Object && (keepsKinds || shape.Kind == ShapeKind.Struct))
        {
            LearnObject(tape, value, shape);
        }
        else if (token.Kind == TokenKind.Object && shape.Kind == ShapeKind.Map)
        {
            for (int key = value + 1; !tape.IsEnd(key); key = tape.After(key + 1))
                LearnValue(tape, key + 1, shape.Element!);
        }
        else if (token.Kind == TokenKind.Array && (keepsKinds || shape.Kind == ShapeKind.Array))
        {
            shape.Element ??= ShapeAt(shape.Route?.Then(null));
            for (int element = value + 1; !tape.IsEnd(element); element = tape.After(element))
                LearnValue(tape, element, shape.Element);
        }
        else if (
            shape is { Kind: ShapeKind.Array, IsFixed: true, Rule: not ConversionRule.JsonSchema }
            && !token.IsBlankString
        )
        {
            // A lone value is an array of one.
            LearnValue(tape, value, shape.Element!);
        }
    }

    /// <summary>Among arrays that a later step expects, a lone value must not turn them all into text.</summary>
    private Shape ShapeAt(FieldRoute? route) =>
        route is not null && request.LaterTypeOf(route with { IsArray = true }) == ArrayType.OfAnything
            ? new()
            {
                Route = route,
                Kind = ShapeKind.Array,
                IsFixed = true,
                Element = ShapeAt(route.Then(null)),
            }
            : new() { Route = route };

    private void LearnKind(Tape tape, Token token, Dictionary<TypeKind, Shape> kinds)
    {
        TypeKind kind = ScalarInference.KindOf(tape, token, options.Records);
        if (!kinds.TryGetValue(kind, out Shape? values))
            kinds[kind] = values = new();
        Widen(tape, token, values);
    }

    private void Widen(Tape tape, Token token, Shape shape)
    {
        if (token.IsBlankString)
        {
            if (shape.Kind == ShapeKind.Null)
                shape.Kind = ShapeKind.Blank;
            return;
        }
        ShapeKind kind = token.Kind switch
        {
            TokenKind.Object => ShapeKind.Struct,
            TokenKind.Array => ShapeKind.Array,
            _ => ShapeKind.Scalar,
        };
        DataType? type = kind == ShapeKind.Scalar ? ScalarInference.TypeOf(tape, token, options.Records) : null;
        if (shape.Kind is ShapeKind.Null or ShapeKind.Blank)
            (shape.Kind, shape.Scalar) = (kind, type);
        else if (shape.Kind != kind)
            (shape.Kind, shape.Scalar) = (ShapeKind.Scalar, DataType.String);
        else if (type is not null)
            shape.Scalar = TypeMerge.Widest(shape.Scalar!, type);
    }

    /// <summary>
    /// Keys that are spelt as their field take it first. Of a repeated key only the last value counts.
    /// </summary>
    private void LearnObject(Tape tape, int value, Shape shape)
    {
        Members members = shape.Members ??= new(request, UnknownKeys.Infer);
        Dictionary<Member, (string Key, int Value)> claims = [];
        OrderedDictionary<string, int> others = [];
        for (int at = value + 1; !tape.IsEnd(at); at = tape.After(at + 1))
        {
            string key = tape.StringAt(at);
            if (members.SpeltAs(key) is Member member)
                claims[member] = (key, at + 1);
            else if (key.Length > 0)
                others[key] = at + 1;
            if (others.Count > options.Limits.LeafColumns && members.Unknown == UnknownKeys.Infer)
                throw new RecordException(tape[at].Start, options.Limits.TooWide);
        }
        foreach ((string key, int at) in others)
        {
            Member? member = members.SpeltAs(key) ?? members.AlikeTo(key);
            bool meetsAnother =
                member is not null && claims.TryGetValue(member, out (string Key, int) claim) && claim.Key != key;
            if (member is null || meetsAnother || (member.Key != key && request.SeparateKeys.Contains(key)))
            {
                if (members.Unknown != UnknownKeys.Infer)
                    continue;
                if (member is { HasOtherSpellings: true })
                    _lateSplits++;
                member = members.Add(new(members.TakeNameFor(key), key, ShapeAt(shape.Route?.Then(key))));
                CountLeaf(tape[at].Start);
            }
            claims[member] = (key, at);
        }
        foreach ((Member member, (string key, int at)) in claims)
        {
            member.IsPresent = true;
            member.HasOtherSpellings |= key != member.Key;
            LearnValue(tape, at, member.Shape);
        }
    }

    /// <summary>Stops a single huge record early. The exact limit is checked after each chunk.</summary>
    private void CountLeaf(int position)
    {
        if (++_leavesAtMost <= 2 * options.Limits.LeafColumns)
            return;
        _leavesAtMost = _root.LeafCount;
        if (_leavesAtMost > options.Limits.LeafColumns)
            throw new RecordException(position, options.Limits.TooWide);
    }
}
