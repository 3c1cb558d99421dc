using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text.Unicode;

namespace Gluelet.Formats.Json.Tokens;

/// <summary>
/// The SIMD reader: it follows the grammar, and jumps over strings and digits by the bits of a <see cref="TextIndex"/>.
/// .NET has no maintained SIMD JSON parser. It checks no bounds on the text: the zero after it fits no rule.
/// </summary>
internal sealed unsafe class VectorTokenizer(Tape tape, int maxDepth, VectorWidth width) : ITokenizer
{
    private const int Rejected = -1, TapeFull = -2;
    private const uint True = 0x65757274, Alse = 0x65736C61, Null = 0x6C6C756E;

    /// <summary>The most tokens that one turn of the loop adds, besides the ends of the open containers.</summary>
    private const int TokensPerTurn = 4;

    private readonly TextIndex _index = new(width);

    public void Prepare() => _index.Build(tape);

    public int Tokenize(int start, int limit)
    {
        int first = tape.Count, end;
        while ((end = Read(start, limit)) == TapeFull)
            tape.Grow();
        if (end >= 0 && end <= limit && (_index.IsUtf8 || Utf8.IsValid(tape.Text.AsSpan(start..end))))
            return end;
        tape.Count = first;
        return Rejected;
    }

    private int Read(int start, int limit)
    {
        fixed (byte* text = tape.Text, stops = _index.StringStops.Array, nonDigits = _index.NonDigits.Array)
        fixed (Token* tokens = tape.Tokens)
            return Read(text, start, limit, stops, nonDigits, tokens);
    }

    /// <summary>A state machine in one method, so that its state stays in registers. An open container's length holds its distance from its parent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Read(byte* text, nint at, int limit, byte* stops, byte* nonDigits, Token* tokens)
    {
        Token* next = tokens + tape.Count, open = next, full = tokens + tape.Tokens.Length - maxDepth - TokensPerTurn;
        int depth = 0;

    Value:
        if (next >= full)
            return TapeFull;
        uint c = text[at];
        if (c == '"')
        {
            if ((at = ReadString(text, at, stops, next++)) < 0)
                return Rejected;
        }
        else if (c - '0' <= 9 || c == '-')
        {
            if ((at = ReadNumber(text, at, nonDigits, next++)) < 0)
                return Rejected;
        }
        else if ((c | 0x20) == '{')
        {
            if (++depth > maxDepth || at >= limit)
                return Rejected;
            *next = new(c == '{' ? TokenKind.Object : TokenKind.Array, (int)at, (int)(next - open));
            open = next++;
            at = SkipSpace(text, at + 1);
            if (text[at] == c + 2)
                goto Close;
            if (c == '{')
                goto Key;
            goto Value;
        }
        else
        {
            uint word = *(uint*)(text + at);
            if (word == Null || word == True)
            {
                *next++ = new(word == Null ? TokenKind.Null : TokenKind.True, (int)at, 4);
                at += 4;
            }
            else if (c == 'f' && *(uint*)(text + at + 1) == Alse)
            {
                *next++ = new(TokenKind.False, (int)at, 5);
                at += 5;
            }
            else
            {
                if (!IsSpace(c))
                    return Rejected;
                at = SkipSpace(text, at);
                goto Value;
            }
        }

    AfterValue:
        if (text[at] != ',')
        {
            at = SkipSpace(text, at);
            if (text[at] == text[open->Start] + 2)
                goto Close;
            if (text[at] != ',')
                return Rejected;
        }
        at++;
        if (open->Kind == TokenKind.Array)
            goto Value;

    Key:
        if (text[at] != '"' && text[at = SkipSpace(text, at)] != '"')
            return Rejected;
        if ((at = ReadString(text, at, stops, next++)) < 0)
            return Rejected;
        if (text[at] != ':' && text[at = SkipSpace(text, at)] != ':')
            return Rejected;
        at += text[at + 1] == ' ' ? 2 : 1;
        goto Value;

    Close:
        *next++ = new(TokenKind.End, (int)at++, 1);
        Token closed = *open;
        *open = new(closed.Kind, closed.Start, (int)(next - open));
        open -= closed.Length;
        if (--depth > 0)
            goto AfterValue;
        tape.Count = (int)(next - tokens);
        return (int)at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint ReadString(byte* text, nint quote, byte* stops, Token* token)
    {
        nint start = quote + 1, end = NextBit(stops, start);
        if (text[end] != '"')
            return ReadEscapedString(text, start, end, stops, token);
        *token = new(TokenKind.String, (int)start, (int)(end - start));
        return end + 1;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static nint ReadEscapedString(byte* text, nint start, nint at, byte* stops, Token* token)
    {
        while (text[at] == '\\')
        {
            if (Escapes.IsShort(text[at + 1]))
                at += 2;
            else if (text[at + 1] == 'u' && Escapes.StartsWithFourHexDigits(new(text + at + 2, 4)))
                at += 6;
            else
                return Rejected;
            at = NextBit(stops, at);
        }
        *token = new(TokenKind.EscapedString, (int)start, (int)(at - start));
        return text[at] == '"' ? at + 1 : Rejected;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint ReadNumber(byte* text, nint start, byte* nonDigits, Token* token)
    {
        nint digits = start + (text[start] == '-' ? 1 : 0), at = NextBit(nonDigits, digits);
        if (at == digits || (text[digits] == '0' && at - digits > 1))
            return Rejected;
        TokenKind kind = TokenKind.Integer;
        if (text[at] == '.')
        {
            (kind, digits) = (TokenKind.Fraction, at + 1);
            if ((at = NextBit(nonDigits, digits)) == digits)
                return Rejected;
        }
        if ((text[at] | 0x20) == 'e')
        {
            (kind, digits) = (TokenKind.Fraction, at + (text[at + 1] is (byte)'+' or (byte)'-' ? 2 : 1));
            if ((at = NextBit(nonDigits, digits)) == digits)
                return Rejected;
        }
        *token = new(kind, (int)start, (int)(at - start));
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint NextBit(byte* bitmap, nint from)
    {
        ulong bits;
        while ((bits = *(ulong*)(bitmap + (from >> 3)) >> (int)(from & 7)) == 0)
            from += 56;
        return from + BitOperations.TrailingZeroCount(bits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint SkipSpace(byte* text, nint at)
    {
        while (IsSpace(text[at]))
            at++;
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsSpace(uint c) => c <= ' ' && c is ' ' or '\n' or '\r' or '\t';
}
