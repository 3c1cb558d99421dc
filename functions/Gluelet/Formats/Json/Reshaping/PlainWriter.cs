using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Columns;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Reshaping;

/// <summary>Writes values from a tape as they are. A subclass replaces the objects that only wrap a value.</summary>
internal partial class PlainWriter(ByteBuffer output)
{
    protected ByteBuffer Output => output;

    /// <summary>The object that holds a record's members: the record itself, unless it only wraps them.</summary>
    public virtual int MembersOf(Tape tape, int record) => record;

    public void Write(Tape tape, int value)
    {
        Token token = tape[value];
        if (token.IsString)
            JsonStrings.Write(tape.ContentOf(token), output);
        else if (token.Kind == TokenKind.Array)
            WriteArray(tape, value, Write);
        else if (token.Kind != TokenKind.Object)
            output.Append(tape.ContentOf(token));
        else if (!HasOneMember(tape, value) || !TryUnwrap(tape, tape.StringAt(value + 1), value + 2))
            WriteObject(tape, value);
    }

    protected static bool HasOneMember(Tape tape, int value) =>
        tape[value].Kind == TokenKind.Object && !tape.IsEnd(value + 1) && tape.IsEnd(tape.After(value + 2));

    /// <summary>For an object of one member. False writes nothing, and leaves it an ordinary object.</summary>
    protected virtual bool TryUnwrap(Tape tape, string key, int value) => false;

    protected void WriteObject(Tape tape, int members)
    {
        output.Append((byte)'{');
        for (int key = members + 1; !tape.IsEnd(key); key = tape.After(key + 1))
        {
            if (key > members + 1)
                output.Append((byte)',');
            JsonStrings.Write(tape.ContentOf(tape[key]), output);
            output.Append((byte)':');
            Write(tape, key + 1);
        }
        output.Append((byte)'}');
    }

    protected void WriteArray(Tape tape, int array, Action<Tape, int> writeElement)
    {
        output.Append((byte)'[');
        for (int element = array + 1; !tape.IsEnd(element); element = tape.After(element))
        {
            if (element > array + 1)
                output.Append((byte)',');
            writeElement(tape, element);
        }
        output.Append((byte)']');
    }

    /// <summary>Takes the quotes off a number, and keeps its digits. Any other value stays as it is.</summary>
    protected void WriteAsNumber(Tape tape, int value)
    {
        if (tape[value].IsString && IsNumber(tape.ContentOf(tape[value])))
            output.Append(tape.ContentOf(tape[value]));
        else
            Write(tape, value);
    }

    protected static bool IsNumber(ReadOnlySpan<byte> text) => JsonNumber().IsMatch(Encoding.UTF8.GetString(text));

    [GeneratedRegex(@"^-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?\z")]
    private static partial Regex JsonNumber();
}
