using System.Text;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Framing;

/// <summary>
/// An object on the tape, or with a negative token a corrupt record. Rows of one record share its place in the text.
/// Until it is reshaped, a row may also be an array or a string.
/// </summary>
internal readonly record struct Row(int Token, int Start, int End)
{
    public bool IsCorrupt => Token < 0;
}

/// <summary>Follows the <see cref="RecordPath"/> through tokenised values, and lists the rows.</summary>
/// <param name="takesStrings">Whether a string is a row, which holds its record.</param>
internal sealed class RowFinder(Tape tape, RecordPath path, bool takesStrings = false)
{
    /// <summary>
    /// Spark takes an array on a line as one record. Past this size, one bad element spoils only itself.
    /// </summary>
    private const int MaxRowsOfOneRecord = 32;

    private readonly PathQuery _query = new(tape, path);
    private readonly List<Flaw> _flaws = [];

    public List<Row> Rows { get; } = [];

    /// <summary>By a row's token, if the path keeps keys.</summary>
    public Dictionary<int, FoundKey> Keys { get; } = [];

    public bool HasCorruptRows => _flaws.Count > 0;

    /// <summary>True once a value was read that gives rows, or that a <c>jsonPath</c> passes over.</summary>
    public bool HasReadable { get; set; }

    public bool HasMatch { get; set; }

    private static ReadOnlySpan<byte> ScalarColumn => "record"u8;

    public void Clear()
    {
        Rows.Clear();
        Keys.Clear();
        _flaws.Clear();
        HasReadable = HasMatch = false;
    }

    public Flaw FlawOf(Row corrupt) => _flaws[~corrupt.Token];

    public string DescribeFlaw(Row row, out int position)
    {
        Flaw flaw = FlawOf(row);
        position = flaw.Position;
        return flaw.Describe(tape.Text.AsSpan(0, row.End));
    }

    public void AddCorrupt(int start, int end, Flaw flaw)
    {
        Rows.Add(new(~_flaws.Count, start, end));
        _flaws.Add(flaw);
    }

    /// <param name="start">Where the value's record starts.</param>
    public void AddFromLine(int value, int start, int end)
    {
        if (path.Text is null && tape[value].Kind == TokenKind.Object && !IsHealthCheck(value))
            AddRow(value, start, end);
        else if (path is { Text: null, MatchesArraysWhole: false } && !takesStrings && IsShortArray(value))
            AddShortArray(value, start, end);
        else
            Add(value, stage: 0, key: null);
    }

    public void Add(int value, int stage, FoundKey? key)
    {
        HasReadable |= path.Text is not null;
        if (stage == RecordPath.Outside)
            return;
        if (stage == 0 && (tape[value].Kind == TokenKind.Null || IsHealthCheck(value)))
            HasReadable = HasMatch = true;
        else if (stage == RecordPath.Element)
            AddElement(value, key);
        else if (stage < path.LastStage)
            AddChildren(value, stage, key);
        else if (path.Rest is null)
            AddMatch(value, key);
        else
            AddQueried(value, key);
    }

    public void AddRow(int value, int start, int end, FoundKey? key = null)
    {
        HasReadable = true;
        Rows.Add(new(value, start, end));
        if (key is not null)
            Keys[value] = key;
    }

    /// <summary>CloudWatch Logs tries a subscription with a message in the shape of its data.</summary>
    private bool IsHealthCheck(int value) =>
        tape[value] is { Kind: TokenKind.Object, Length: > 5 }
        && tape[value + 2].Length == "CONTROL_MESSAGE".Length
        && HasText(value + 1, "messageType"u8)
        && HasText(value + 2, "CONTROL_MESSAGE"u8)
        && HasText(value + 3, "owner"u8)
        && HasText(value + 4, "CloudwatchLogs"u8);

    private bool HasText(int token, ReadOnlySpan<byte> text) =>
        tape[token].IsString && tape.ContentOf(tape[token]).SequenceEqual(text);

    /// <summary>Matches may lie inside one another, and rows must not share tokens.</summary>
    private void AddQueried(int value, FoundKey? outer)
    {
        foreach ((int match, string? key) in _query.Matches(value))
            AddMatch(
                tape.Repeat(match),
                key is null || outer is { IsByWildcard: true } ? outer : new(Encoding.UTF8.GetBytes(key), true)
            );
    }

    private void AddChildren(int value, int stage, FoundKey? outer)
    {
        if (tape[value].Kind == TokenKind.Array)
        {
            // An empty list of records is no sign of a wrong path.
            HasMatch |= stage == path.LastStage - 1 && tape.IsEnd(value + 1);
            for (int element = value + 1, index = 0; !tape.IsEnd(element); element = tape.After(element))
                Add(element, path.StageOfElement(stage, index++), outer);
        }
        else if (tape[value].Kind == TokenKind.Object)
        {
            for (int key = value + 1; !tape.IsEnd(key); key = tape.After(key + 1))
            {
                ReadOnlySpan<byte> name = tape.ContentOf(tape[key]);
                Add(key + 1, path.StageOfMember(stage, name), path.KeyOfMember(outer, stage, name));
            }
        }
    }

    private void AddMatch(int value, FoundKey? key)
    {
        HasMatch = true;
        if (tape[value].Kind == TokenKind.Array && !path.MatchesArraysWhole)
            AddChildren(value, path.LastStage, key);
        else
            AddElement(value, key);
    }

    private void AddElement(int value, FoundKey? key)
    {
        HasMatch = true;
        if (tape[value].Kind == TokenKind.Null)
            return;
        (int start, int end) = tape.RangeOf(value);
        if (IsRecord(tape[value]))
            AddRow(value, start, end, key);
        else if (path.Text is null)
            AddNonObject(value);
        else
            AddRow(WrapInObject(value), start, end, key);
    }

    private bool IsRecord(Token token) =>
        token.Kind == TokenKind.Object
        || (token.Kind == TokenKind.Array && path.MatchesArraysWhole)
        || (token.IsString && takesStrings);

    private void AddNonObject(int value)
    {
        (int start, int end) = tape.RangeOf(value);
        AddCorrupt(start, end, NotAnObject(start));
    }

    private static Flaw NotAnObject(int position) =>
        new(position, "an object (other values need the option columnNames, unwrap or jsonPath)");

    private bool IsShortArray(int array)
    {
        if (tape[array].Kind != TokenKind.Array)
            return false;
        int element = array + 1;
        for (int count = 0; count < MaxRowsOfOneRecord && !tape.IsEnd(element); count++)
            element = tape.After(element);
        return tape.IsEnd(element);
    }

    private void AddShortArray(int array, int start, int end)
    {
        for (int element = array + 1; !tape.IsEnd(element); element = tape.After(element))
        {
            if (tape[element].Kind is TokenKind.Object or TokenKind.Null)
                continue;
            AddCorrupt(start, end, NotAnObject(tape.RangeOf(element).Start));
            return;
        }
        for (int element = array + 1; !tape.IsEnd(element); element = tape.After(element))
        {
            if (tape[element].Kind == TokenKind.Object)
                AddRow(element, start, end);
        }
    }

    /// <summary>The key's text goes in the slack after the chunk, past the zero that ends it.</summary>
    private int WrapInObject(int value)
    {
        int name = tape.TextLength + 8,
            wrapper = tape.Add(TokenKind.Object, tape[value].Start, 0);
        ScalarColumn.CopyTo(tape.Text.AsSpan(name));
        tape.Add(TokenKind.String, name, ScalarColumn.Length);
        tape.Repeat(value);
        tape.Close(wrapper, tape[value].Start);
        return wrapper;
    }
}
