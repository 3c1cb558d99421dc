using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text.Unicode;

namespace Gluelet.Formats.Json.Tokens;

/// <summary>
/// The SIMD reader: it follows the grammar, and jumps over strings and digits by the bits of a <see cref="TextIndex"/>.
/// .NET has no maintained SIMD JSON parser. It checks no bounds on the text: the zero after it fits no rule.
/// </summary>
internal sealed unsafe class VectorTokenizer(Tape tape, int maxDepth, VectorWidth width) : ITokenizer
{
    private const int Rejected = -1,
        TapeFull = -2;
    private const uint True = 0x65757274,
        Alse = 0x65736C61,
        Null = 0x6C6C756E,
        LeadingZero = ('0' << 8) | '0';
    private const ulong Spaces = (1UL << ' ') | (1UL << '\t') | (1UL << '\n') | (1UL << '\r');

    /// <summary>A bitmap read at any position holds at least this many bits.</summary>
    private const int WindowBits = 56;

    /// <summary>The most tokens that one turn of the loop adds, besides the ends of the open containers.</summary>
    private const int TokensPerTurn = 4;

    private readonly TextIndex _index = new(width);

    // What the loop seldom needs is kept here, which leaves the registers to the rest.
    private Token* _full;
    private Token* _next;
    private int _limit;
    private int _depthLeft;

    public void Prepare() => _index.Build(tape);

    public int Tokenize(int start, int limit)
    {
        int first = tape.Count,
            end;
        while ((end = Read(start, limit)) == TapeFull)
            tape.Grow();
        if (end >= 0 && end <= limit && (_index.IsUtf8 || Utf8.IsValid(tape.Text.AsSpan(start..end))))
            return end;
        tape.Count = first;
        return Rejected;
    }

    private int Read(int start, int limit)
    {
        fixed (
            byte* text = tape.Text,
                stops = _index.StringStops.Array,
                nonDigits = _index.NonDigits.Array
        )
        fixed (Token* tokens = tape.Tokens)
        {
            _full = tokens + tape.Tokens.Length - maxDepth - TokensPerTurn;
            (_limit, _depthLeft) = (limit, maxDepth);
            int end = Read(text, start, stops, nonDigits, tokens + tape.Count);
            if (end >= 0)
                tape.Count = (int)(_next - tokens);
            return end;
        }
    }

    /// <summary>
    /// A state machine in one method that calls nothing, so that its state stays in registers. An open container's
    /// length holds its distance from its parent.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Read(byte* text, nint at, byte* stops, byte* nonDigits, Token* next)
    {
        Token* open = next;

        Value:
        if (next >= _full)
            return TapeFull;
        uint c = text[at];
        if (c == '"')
        {
            if ((at = ReadString(text, at + 1, stops, next)) < 0)
                return Rejected;
        }
        else if (c - '-' <= '9' - '-')
        {
            if ((at = ReadNumber(text, at, nonDigits, next)) < 0)
                return Rejected;
        }
        else if ((c | 0x20) == '{')
        {
            if (--_depthLeft < 0 || at >= _limit)
                return Rejected;
            *next = new(TokenKind.Array - ((c >> 5) & 1), (int)at, Distance(open, next));
            open = next++;
            at = SkipSpace(text, at + 1);
            if (text[at] == c + 2)
                goto Close;
            if (c == '{')
                goto Key;
            goto Value;
        }
        else if (*(uint*)(text + at) == Null)
        {
            *next = new(TokenKind.Null, (int)at, 4);
            at += 4;
        }
        else
        {
            // True and false take one path, since either may come.
            uint isFalse = c == 'f' ? 1u : 0;
            if (*(uint*)(text + at + isFalse) != True - (isFalse * (True - Alse)))
            {
                if (at == (at = SkipSpace(text, at)))
                    return Rejected;
                goto Value;
            }
            *next = new(TokenKind.True - isFalse, (int)at, 4 + (int)isFalse);
            at += 4 + (nint)isFalse;
        }
        next++;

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
        if ((at = ReadString(text, at + 1, stops, next)) < 0)
            return Rejected;
        next++;
        if (text[at] != ':' && text[at = SkipSpace(text, at)] != ':')
            return Rejected;
        do at++;
        while (text[at] == ' ');
        goto Value;

        Close:
        *next++ = new(TokenKind.End, (int)at++, 1);
        Token closed = *open;
        *open = new(closed.Kind, closed.Start, Distance(open, next));
        open -= closed.Length;
        if (++_depthLeft < maxDepth)
            goto AfterValue;
        _next = next;
        return (int)at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint ReadString(byte* text, nint start, byte* stops, Token* token)
    {
        nint at = NextBit(stops, start);
        if (text[at] == '"')
        {
            *token = new(TokenKind.String, (int)start, (int)(at - start));
            return at + 1;
        }
        do
        {
            int length = text[at] == '\\' ? Escapes.LengthAt(text + at) : 0;
            if (length == 0)
                return Rejected;
            at = NextBit(stops, at + length);
        } while (text[at] != '"');
        *token = new(TokenKind.EscapedString, (int)start, (int)(at - start));
        return at + 1;
    }

    /// <summary>
    /// Whole numbers and fractions take one path, because in sparse records no predictor can tell which comes next.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint ReadNumber(byte* text, nint start, byte* nonDigits, Token* token)
    {
        nint digits = start + (text[start] == '-' ? 1 : 0);
        uint firstTwo = BinaryPrimitives.ReverseEndianness(*(ushort*)(text + digits));
        if ((firstTwo >> 8) - '0' > 9 || firstTwo - LeadingZero <= 9)
            return Rejected;
        ulong ends = Window(nonDigits, start) & ~1UL;
        nint point = start + (nint)ulong.TrailingZeroCount(ends),
            hasPoint = text[point] == '.' ? 1 : 0;
        nint at = start + (nint)ulong.TrailingZeroCount(ends & (ends - (ulong)hasPoint));
        if (at - start >= WindowBits)
        {
            point = NextBit(nonDigits, digits);
            hasPoint = text[point] == '.' ? 1 : 0;
            at = NextBit(nonDigits, point + hasPoint);
        }
        if (at == point + 1)
            return Rejected;
        if ((text[at] | 0x20) == 'e')
        {
            digits = at + (text[at + 1] is (byte)'+' or (byte)'-' ? 2 : 1);
            if ((at = NextBit(nonDigits, digits)) == digits)
                return Rejected;
            hasPoint = 1;
        }
        *token = new(TokenKind.Integer + (uint)hasPoint, (int)start, (int)(at - start));
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint NextBit(byte* bitmap, nint from)
    {
        ulong bits;
        while ((bits = Window(bitmap, from)) == 0)
            from += WindowBits;
        return from + (nint)ulong.TrailingZeroCount(bits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Window(byte* bitmap, nint from) => *(ulong*)(bitmap + (from >> 3)) >> (int)(from & 7);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint SkipSpace(byte* text, nint at)
    {
        while (text[at] <= ' ' && ((Spaces >> text[at]) & 1) != 0)
            at++;
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Distance(Token* from, Token* to) =>
        (int)((nuint)((byte*)to - (byte*)from) / (nuint)sizeof(Token));
}
