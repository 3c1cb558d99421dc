using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Framing;

/// <summary>
/// An object on the tape, or with a negative token a corrupt record. Rows of one record share its place in the text.
/// </summary>
internal readonly record struct Row(int Token, int Start, int End)
{
    public bool IsCorrupt => Token < 0;
}

/// <summary>Follows the <see cref="RecordPath"/> through tokenised values, and lists the rows.</summary>
internal sealed class RowFinder(Tape tape, RecordPath path)
{
    /// <summary>
    /// Spark takes an array on a line as one record. Past this size, one bad element spoils only itself.
    /// </summary>
    private const int MaxRowsOfOneRecord = 32;

    private readonly PathQuery _query = new(tape, path);
    private readonly List<Flaw> _flaws = [];

    public List<Row> Rows { get; } = [];

    public bool HasCorruptRows => _flaws.Count > 0;

    /// <summary>True once a value was read that gives rows, or that a <c>jsonPath</c> passes over.</summary>
    public bool HasReadable { get; private set; }

    public bool HasMatch { get; private set; }

    private static ReadOnlySpan<byte> ScalarColumn => "record"u8;

    public void Clear()
    {
        Rows.Clear();
        _flaws.Clear();
        HasReadable = HasMatch = false;
    }

    public string DescribeFlaw(Row row, out int position)
    {
        Flaw flaw = _flaws[~row.Token];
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
        if (path.Text is null && tape[value].Kind == TokenKind.Object)
            AddRow(value, start, end);
        else if (path.Text is null && tape[value].Kind == TokenKind.Array && IsShort(value))
            AddShortArray(value, start, end);
        else
            Add(value, stage: 0);
    }

    public void Add(int value, int stage)
    {
        HasReadable |= path.Text is not null;
        if (stage == RecordPath.Outside)
            return;
        if (stage == RecordPath.Element)
            AddElement(value);
        else if (stage < path.LastStage)
            AddChildren(value, stage);
        else if (path.Rest is null)
            AddMatch(value);
        // Matches may lie inside one another, and rows must not share tokens.
        else
            _query.Matches(value).ForEach(match => AddMatch(tape.Repeat(match)));
    }

    private void AddChildren(int value, int stage)
    {
        if (tape[value].Kind == TokenKind.Array)
        {
            // An empty list of records is no sign of a wrong path.
            HasMatch |= stage == path.LastStage - 1 && tape.IsEnd(value + 1);
            for (int element = value + 1, index = 0; !tape.IsEnd(element); element = tape.After(element))
                Add(element, path.StageOfElement(stage, index++));
        }
        else if (tape[value].Kind == TokenKind.Object)
        {
            for (int key = value + 1; !tape.IsEnd(key); key = tape.After(key + 1))
                Add(key + 1, path.StageOfMember(stage, tape.ContentOf(tape[key])));
        }
    }

    private void AddMatch(int value)
    {
        HasMatch = true;
        if (tape[value].Kind == TokenKind.Array)
            AddChildren(value, path.LastStage);
        else if (path.Text is null && tape[value].Kind == TokenKind.Null)
            AddNonObject(value);
        else
            AddElement(value);
    }

    private void AddElement(int value)
    {
        HasMatch = true;
        if (tape[value].Kind == TokenKind.Null)
            return;
        (int start, int end) = tape.RangeOf(value);
        if (tape[value].Kind == TokenKind.Object)
            AddRow(value, start, end);
        else if (path.Text is null)
            AddNonObject(value);
        else
            AddRow(WrapInObject(value), start, end);
    }

    private void AddNonObject(int value)
    {
        (int start, int end) = tape.RangeOf(value);
        AddCorrupt(start, end, NotAnObject(start));
    }

    private static Flaw NotAnObject(int position) =>
        new(position, "an object (with a jsonPath, other values go in the column record)");

    private void AddRow(int value, int start, int end)
    {
        HasReadable = true;
        Rows.Add(new(value, start, end));
    }

    private bool IsShort(int array)
    {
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
