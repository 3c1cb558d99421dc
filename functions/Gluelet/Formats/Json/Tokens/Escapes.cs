using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Gluelet.Formats.Json.Tokens;

internal static class Escapes
{
    /// <summary>The length of the strict escape that starts with this backslash, or zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe int LengthAt(byte* escape)
    {
        if (escape[1] != 'u')
            return IsShort(escape[1]) ? 2 : 0;
        int length = 2;
        while (length < 6 && (escape[length] - (uint)'0' <= 9 || (escape[length] | 0x20u) - 'a' <= 5))
            length++;
        return length == 6 ? length : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsShort(byte letter) =>
        letter is (byte)'"' or (byte)'\\' or (byte)'/' or (byte)'b' or (byte)'f' or (byte)'n' or (byte)'r' or (byte)'t';

    public static bool StartsWithFourHexDigits(ReadOnlySpan<byte> text) =>
        text.Length >= 4
        && char.IsAsciiHexDigit((char)text[0])
        && char.IsAsciiHexDigit((char)text[1])
        && char.IsAsciiHexDigit((char)text[2])
        && char.IsAsciiHexDigit((char)text[3]);

    /// <summary>
    /// Unescapes a string that a tokeniser accepted. The result is never longer. Half a surrogate pair becomes U+FFFD.
    /// </summary>
    public static int Resolve(ReadOnlySpan<byte> raw, Span<byte> output)
    {
        int written = 0;
        while (raw.IndexOf((byte)'\\') is >= 0 and int plain)
        {
            raw[..plain].CopyTo(output[written..]);
            written += plain;
            byte letter = raw[plain + 1];
            raw = raw[(plain + 2)..];
            if (letter == 'u')
                written += TakeRune(ref raw).EncodeToUtf8(output[written..]);
            else
                output[written++] = letter switch
                {
                    (byte)'b' => 8,
                    (byte)'t' => 9,
                    (byte)'n' => 10,
                    (byte)'f' => 12,
                    (byte)'r' => 13,
                    _ => letter,
                };
        }
        raw.CopyTo(output[written..]);
        return written + raw.Length;
    }

    private static Rune TakeRune(ref ReadOnlySpan<byte> raw)
    {
        char first = CodeUnit(raw);
        raw = raw[4..];
        if (Rune.TryCreate(first, out Rune rune))
            return rune;
        if (!raw.StartsWith("\\u"u8) || !Rune.TryCreate(first, CodeUnit(raw[2..]), out rune))
            return Rune.ReplacementChar;
        raw = raw[6..];
        return rune;
    }

    private static char CodeUnit(ReadOnlySpan<byte> digits) =>
        (char)ushort.Parse(digits[..4], NumberStyles.AllowHexSpecifier);
}
