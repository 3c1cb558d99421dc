using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Gluelet.Formats.Json.Tokens;

/// <summary>
/// The slow path, a byte at a time. It reads what Spark lets pass, which no .NET parser does, and explains the rest.
/// </summary>
internal sealed class LenientTokenizer(Tape tape, JsonSyntax syntax, ReadLimits limits)
{
    private static readonly byte[][] s_nonFinite =
    [
        .. "NaN Infinity +Infinity -Infinity +INF -INF".Split(' ').Select(Encoding.UTF8.GetBytes),
    ];

    private int _at;
    private int _limit;

    /// <summary>Why the last value was rejected.</summary>
    public Flaw Flaw { get; private set; }

    private int Current => _at < _limit ? tape.Text[_at] : -1;

    private ReadOnlySpan<byte> Rest => tape.Text.AsSpan(_at.._limit);

    public static bool IsNonFinite(ReadOnlySpan<byte> text) => text.Length > 0 && NonFiniteLength(text) == text.Length;

    /// <summary>
    /// Adds the value at <paramref name="start"/> and returns its end, or adds nothing and returns -1.
    /// </summary>
    /// <exception cref="RecordException">The value is nested too deeply.</exception>
    public int Tokenize(int start, int limit)
    {
        int first = tape.Count;
        (_at, _limit) = (start, limit);
        bool isRead = ReadValue(depth: 0);
        // Another encoding also breaks the grammar now and then, and is the better explanation.
        int invalid = FirstInvalidByte(
            tape.Text.AsSpan(start..(isRead ? _at : Math.Min(_at + 4, limit))),
            isWhole: isRead || _at + 4 >= limit
        );
        if (invalid >= 0)
            Flaw = new(start + invalid, Flaw.Utf8Text);
        else if (isRead)
            return _at;
        tape.Count = first;
        return -1;
    }

    /// <summary>As <see cref="Tokenize"/>, for a value that nothing may follow.</summary>
    public int TokenizeAlone(int start, int limit)
    {
        int first = tape.Count,
            end = Tokenize(start, limit);
        if (end < 0 || syntax.SkipGap(tape.Text.AsSpan(0, limit), end) == limit)
            return end;
        tape.Count = first;
        Flaw = new(start, "an object");
        return -1;
    }

    public static bool IsNameByte(int c) =>
        c is '_' or '$' or '@' or '#' or '*' or '+' or '-' or >= 0x80 || (c > 0 && char.IsAsciiLetterOrDigit((char)c));

    private static int FirstInvalidByte(ReadOnlySpan<byte> text, bool isWhole)
    {
        if (Utf8.IsValid(text))
            return -1;
        int at = 0;
        OperationStatus status;
        while ((status = Rune.DecodeFromUtf8(text[at..], out _, out int length)) == OperationStatus.Done)
            at += length;
        return status == OperationStatus.InvalidData || isWhole ? at : -1;
    }

    private static int NonFiniteLength(ReadOnlySpan<byte> text)
    {
        foreach (byte[] word in s_nonFinite)
        {
            if (text.StartsWith(word))
                return word.Length;
        }
        return 0;
    }

    private bool ReadValue(int depth) =>
        Current switch
        {
            '{' or '[' => ReadContainer(depth + 1),
            '"' or '\'' => ReadString(),
            _ when Rest.StartsWith("null"u8) => Take(TokenKind.Null, 4),
            _ when Rest.StartsWith("true"u8) => Take(TokenKind.True, 4),
            _ when Rest.StartsWith("false"u8) => Take(TokenKind.False, 5),
            _ when NonFiniteLength(Rest) is > 0 and int length => syntax.NonNumericNumbers
                ? Take(TokenKind.NonFinite, length)
                : Expected("a finite number (see allowNonNumericNumbers)"),
            '-' or (>= '0' and <= '9') => ReadNumber(),
            _ => Expected("a value"),
        };

    private bool ReadContainer(int depth)
    {
        if (depth > limits.Depth)
            throw new RecordException(_at, limits.TooDeep);
        bool isObject = Current == '{';
        int closer = Current + 2,
            container = tape.Add(isObject ? TokenKind.Object : TokenKind.Array, _at, 0);
        Advance(1);
        while (Current != closer || tape.Count > container + 1)
        {
            if ((isObject && !ReadKey()) || !ReadValue(depth))
                return false;
            Advance(0);
            if (Current == closer)
                break;
            if (Current != ',')
                return Expected(isObject ? "',' or '}'" : "',' or ']'");
            Advance(1);
        }
        tape.Close(container, _at++);
        return true;
    }

    private bool ReadKey()
    {
        if (Current is '"' or '\'')
        {
            if (!ReadString())
                return false;
        }
        else
        {
            int length = 0;
            while (length < Rest.Length && IsNameByte(Rest[length]))
                length++;
            if (length == 0)
                return Expected("a key");
            if (!syntax.UnquotedNames)
                return Expected("a key in quotes (see allowUnquotedFieldNames)");
            Take(TokenKind.String, length);
        }
        Advance(0);
        if (Current != ':')
            return Expected("':'");
        Advance(1);
        return true;
    }

    private bool ReadString()
    {
        int quote = Current;
        if (quote == '\'' && !syntax.SingleQuotes)
            return Expected("double quotes (see allowSingleQuotes)");
        int start = ++_at;
        TokenKind kind = TokenKind.String;
        for (; Current != quote; _at++)
        {
            if (Current < 0)
                return Expected("a closing quote");
            if (Current < ' ' && !syntax.ControlCharacters)
                return Expected("a closing quote or an escaped control character (see allowUnquotedControlChars)");
            if (Current != '\\')
                continue;
            kind = TokenKind.EscapedString;
            _at++;
            if (Current < 0)
                return Expected("an escape");
            if (Current == 'u' && !Escapes.StartsWithFourHexDigits(Rest[1..]))
                return Expected("four hexadecimal digits after \\u");
            if (
                Current != 'u'
                && !Escapes.IsShort((byte)Current)
                && !(Current == '\'' && syntax.SingleQuotes)
                && !syntax.AnyEscape
            )
                return Expected("a known escape (see allowBackslashEscapingAnyCharacter)");
        }
        tape.Add(kind, start, _at++ - start);
        return true;
    }

    private bool ReadNumber()
    {
        int start = _at;
        if (Current == '-')
            _at++;
        if (!syntax.LeadingZeros && Rest is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..])
            return Expected("a number with no leading zero (see allowNumericLeadingZeros)");
        if (!SkipDigits())
            return false;
        int wholeEnd = _at;
        if (Current == '.')
        {
            _at++;
            if (!SkipDigits())
                return false;
        }
        if (Current is 'e' or 'E')
        {
            _at++;
            if (Current is '+' or '-')
                _at++;
            if (!SkipDigits())
                return false;
        }
        tape.Add(_at == wholeEnd ? TokenKind.Integer : TokenKind.Fraction, start, _at - start);
        return true;
    }

    private bool SkipDigits()
    {
        int start = _at;
        while (Current is >= '0' and <= '9')
            _at++;
        return _at > start || Expected("a digit");
    }

    private bool Take(TokenKind kind, int length)
    {
        tape.Add(kind, _at, length);
        _at += length;
        return true;
    }

    private void Advance(int count) => _at = syntax.SkipSpace(tape.Text.AsSpan(0, _limit), _at + count);

    private bool Expected(string what)
    {
        Flaw = new(
            _at,
            Rest is [(byte)'/', (byte)'/' or (byte)'*', ..] && !syntax.Comments ? $"{what} (see allowComments)" : what
        );
        return false;
    }
}
