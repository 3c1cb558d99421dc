namespace Gluelet.Formats.Json.Tokens;

/// <summary>Where a record stops being readable, and what should have stood there.</summary>
internal readonly record struct Flaw(int Position, string Expected)
{
    public const string Utf8Text = "UTF-8 text";

    /// <param name="text">The chunk's text, up to the end of the record.</param>
    public string Describe(ReadOnlySpan<byte> text) =>
        Expected == Utf8Text
            ? $"expected {Utf8Text}, found the byte 0x{text[Position]:X2}. "
                + "If the file has another encoding, name it in the option encoding"
        : Position >= text.Length ? $"expected {Expected}, found the end of the record"
        : $"expected {Expected}, found '{Printable.Excerpt(text[Position..Math.Min(text.Length, Position + 24)])}'";
}
