using System.Buffers;
using System.Text;

namespace Gluelet.Compression;

/// <summary>Tells text from the archives that have no magic number to speak of.</summary>
internal static class TextSigns
{
    /// <summary>
    /// Control characters, but for white space, Hive's three separators, escape and ASCII's separators.
    /// </summary>
    private static readonly SearchValues<char> s_neverInText = SearchValues.Create(
        "\0\u0004\u0005\u0006\a\b\u000e\u000f\u0010\u0011\u0012\u0013\u0014\u0015\u0016\u0017\u0018\u0019"
    );

    public static Encoding Utf8 { get; } = new UTF8Encoding(false, throwOnInvalidBytes: true);

    public static Encoding Utf16BigEndian { get; } = new UnicodeEncoding(true, false, throwOnInvalidBytes: true);

    public static bool IsValid(ReadOnlySpan<byte> head, Encoding encoding) => Decode(head, encoding) is not null;

    /// <summary>
    /// Whether it is valid in the encoding, and free of the control characters that text does not use.
    /// </summary>
    public static bool IsText(ReadOnlySpan<byte> head, Encoding? encoding) =>
        encoding is not null && Decode(head, encoding) is string text && !text.AsSpan().ContainsAny(s_neverInText);

    /// <summary>The head may end inside a character.</summary>
    private static string? Decode(ReadOnlySpan<byte> head, Encoding encoding)
    {
        char[] text = new char[encoding.GetMaxCharCount(head.Length)];
        try
        {
            return new(text, 0, encoding.GetDecoder().GetChars(head, text, flush: false));
        }
        catch (DecoderFallbackException)
        {
            return null;
        }
    }
}
