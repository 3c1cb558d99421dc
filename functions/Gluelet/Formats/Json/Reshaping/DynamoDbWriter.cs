using Gluelet.Columns;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Reshaping;

/// <summary>
/// Takes DynamoDB's type descriptors off, such as <c>{"N": "1"}</c>. An attribute may itself be called <c>S</c> or
/// <c>M</c>, so an object is a descriptor only if its value is of the kind that its key announces.
/// </summary>
internal sealed class DynamoDbWriter(ByteBuffer output, bool opensItems) : PlainWriter(output)
{
    public static bool IsDescriptor(Tape tape, int value) =>
        HasOneMember(tape, value) && Describes(tape, tape.StringAt(value + 1), value + 2);

    public override int MembersOf(Tape tape, int record) =>
        (IsDescriptor(tape, record) || IsItem(tape, record)) && tape[record + 2].Kind == TokenKind.Object
            ? record + 2
            : record;

    protected override bool TryUnwrap(Tape tape, string key, int value)
    {
        if (!Describes(tape, key, value))
            return false;
        if (key == "NULL")
            Output.Append("null"u8);
        else if (key == "N")
            WriteAsNumber(tape, value);
        else if (key == "NS")
            WriteArray(tape, value, WriteAsNumber);
        else if (key == "M")
            WriteObject(tape, value);
        else
            Write(tape, value);
        return true;
    }

    private bool IsItem(Tape tape, int record) =>
        opensItems
        && HasOneMember(tape, record)
        && tape.StringAt(record + 1) == "Item"
        && tape[record + 2].Kind == TokenKind.Object
        && HoldsAttributes(tape, record + 2);

    private static bool Describes(Tape tape, string key, int value) =>
        (key, tape[value].Kind) switch
        {
            ("S" or "B" or "N", TokenKind.String or TokenKind.EscapedString) => true,
            ("N", TokenKind.Integer or TokenKind.Fraction) => true,
            ("BOOL", TokenKind.True or TokenKind.False) or ("NULL", TokenKind.True) => true,
            ("L" or "SS" or "NS" or "BS", TokenKind.Array) => true,
            ("M", TokenKind.Object) => HoldsAttributes(tape, value),
            _ => false,
        };

    /// <summary>It looks one level down, which keeps deep maps from being walked once for each level.</summary>
    private static bool HoldsAttributes(Tape tape, int map)
    {
        for (int key = map + 1; !tape.IsEnd(key); key = tape.After(key + 1))
        {
            if (!HasOneMember(tape, key + 1))
                return false;
            string type = tape.StringAt(key + 2);
            if (!(type == "M" ? tape[key + 3].Kind == TokenKind.Object : Describes(tape, type, key + 3)))
                return false;
        }
        return true;
    }
}
