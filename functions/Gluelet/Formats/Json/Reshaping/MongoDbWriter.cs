using System.Globalization;
using Gluelet.Columns;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Time;

namespace Gluelet.Formats.Json.Reshaping;

/// <summary>Turns MongoDB's extended JSON, canonical or relaxed, into plain values.</summary>
/// <param name="markTimestamp">Gets the position of the opening quote of each date.</param>
internal sealed class MongoDbWriter(ByteBuffer output, Action<int> markTimestamp) : PlainWriter(output)
{
    private const int UuidBytes = 16;

    protected override bool TryUnwrap(Tape tape, string key, int value)
    {
        bool isString = tape[value].IsString;
        switch (key)
        {
            case "$oid" or "$uuid" or "$symbol" or "$code" when isString:
            case "$timestamp" or "$regularExpression" when tape[value].Kind == TokenKind.Object:
                Write(tape, value);
                return true;
            case "$numberInt" or "$numberLong" when isString:
                WriteAsNumber(tape, value);
                return true;
            case "$numberDouble" or "$numberDecimal" when isString:
                WriteFraction(tape, value, isDouble: key == "$numberDouble");
                return true;
            case "$undefined" when tape[value].Kind == TokenKind.True:
                Output.Append("null"u8);
                return true;
            case "$date":
                return TryWriteDate(tape, value);
            case "$binary":
                return TryWriteBinary(tape, value);
            default:
                return false;
        }
    }

    private static string? TextAt(Tape tape, int members, string name)
    {
        for (
            int key = members + 1;
            tape[members].Kind == TokenKind.Object && !tape.IsEnd(key);
            key = tape.After(key + 1)
        )
        {
            if (tape[key + 1].IsString && tape.StringAt(key) == name)
                return tape.StringAt(key + 1);
        }
        return null;
    }

    /// <summary>A double that happens to be whole must not make its column an integer.</summary>
    private void WriteFraction(Tape tape, int value, bool isDouble)
    {
        ReadOnlySpan<byte> text = tape.ContentOf(tape[value]);
        if (LenientTokenizer.IsNonFinite(text))
            Output.Append(text);
        else if (isDouble && IsNumber(text) && !text.ContainsAny(".eE"u8))
            Output.Append([.. text, .. ".0"u8]);
        else
            WriteAsNumber(tape, value);
    }

    /// <summary>Milliseconds outside the years 1 to 9999 stay digits, which a timestamp column rescues.</summary>
    private bool TryWriteDate(Tape tape, int value)
    {
        if (tape[value].IsString)
        {
            markTimestamp(Output.Length);
            Write(tape, value);
            return true;
        }

        string? digits =
            tape[value].Kind == TokenKind.Integer ? tape.StringAt(value)
            : HasOneMember(tape, value) ? TextAt(tape, value, "$numberLong")
            : null;
        if (!long.TryParse(digits, NumberStyles.AllowLeadingSign, null, out long millis))
            return false;
        bool isInRange = Epoch.IsDayInRange(Epoch.FloorDivide(millis, Epoch.MicrosPerDay / 1000));
        markTimestamp(Output.Length);
        Output.Append(isInRange ? $"\"{Epoch.TimestampText(millis * 1000).Replace(' ', 'T')}Z\"" : $"\"{millis}\"");
        return true;
    }

    /// <summary>Only plain bytes and UUIDs. Any other subtype would be lost.</summary>
    private bool TryWriteBinary(Tape tape, int value)
    {
        Span<byte> uuid = stackalloc byte[UuidBytes];
        switch (TextAt(tape, value, "subType"), TextAt(tape, value, "base64"))
        {
            case ("00" or "0", string bytes):
                JsonStrings.Write(System.Text.Encoding.UTF8.GetBytes(bytes), Output);
                return true;
            case ("04" or "4", string bytes)
                when Convert.TryFromBase64String(bytes, uuid, out int length) && length == UuidBytes:
                Output.Append($"\"{new Guid(uuid, bigEndian: true)}\"");
                return true;
            default:
                return false;
        }
    }
}
