using System.Text;
using Gluelet.Options;
using Gluelet.Storage;

namespace Gluelet.Formats;

/// <summary>Turns text in any encoding into UTF-8.</summary>
internal static class TextEncodings
{
    private const int Utf8 = 65001,
        Utf16 = 1200,
        Utf16BigEndian = 1201,
        Utf32 = 12000,
        Utf32BigEndian = 12001;

    public static OptionGroup Declared { get; } = new();

    private static readonly Option<Encoding?> s_encoding = Declared.Parsed("encoding", Parse).Or("charset");

    public static Encoding? From(OptionSet options) => options.Get(s_encoding);

    /// <summary>Takes Java's names too, since that is what Spark scripts hold.</summary>
    public static Encoding Parse(string name)
    {
        string plain = name.ToLowerInvariant().Replace("-", "").Replace("_", "");
        string digits = plain.TrimStart("xcpmswindo".ToCharArray());
        int? codePage = plain switch
        {
            "utf8" or "utf8sig" => Utf8,
            "utf16" or "utf16le" => Utf16,
            "utf16be" => Utf16BigEndian,
            "utf32" or "utf32le" => Utf32,
            "utf32be" => Utf32BigEndian,
            "sjis" or "shiftjis" or "windows31j" => 932,
            "euckr" or "uhc" => 949,
            "latin1" or "iso88591" => 28591,
            _ => digits != plain && ushort.TryParse(digits, out ushort number) && number > 42 ? number : null,
        };
        try
        {
            return Strict(
                codePage
                    ?? (CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name)).CodePage
            );
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw new FormatException(
                $"unknown encoding '{Printable.Excerpt(name)}'. "
                    + "It takes names such as UTF-8, windows-1252, Shift_JIS and CP949"
            );
        }
    }

    /// <summary>
    /// A byte-order mark, or the zeros of UTF-16 and UTF-32, count for more than <paramref name="declared"/>.
    /// </summary>
    public static Stream OpenAsUtf8(Stream bytes, Encoding? declared)
    {
        PeekedStream text = new(bytes, 4);
        (int codePage, int markLength) = text.Head switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (Utf8, 3),
            [0xFF, 0xFE, 0, 0] => (Utf32, 4),
            [0, 0, 0xFE, 0xFF] => (Utf32BigEndian, 4),
            [0xFF, 0xFE, ..] => (Utf16, 2),
            [0xFE, 0xFF, ..] => (Utf16BigEndian, 2),
            [> 0, 0, 0, 0] => (Utf32, 0),
            [0, 0, 0, > 0] => (Utf32BigEndian, 0),
            [> 0, 0, ..] => (Utf16, 0),
            [0, > 0, ..] => (Utf16BigEndian, 0),
            _ => (declared?.CodePage ?? Utf8, 0),
        };
        text.Skip(markLength);
        return codePage == Utf8 ? text : new TranscodedStream(text, Strict(codePage));
    }

    private static Encoding Strict(int codePage) =>
        (
            codePage is Utf8 or Utf16 or Utf16BigEndian or Utf32 or Utf32BigEndian
                ? null
                : CodePagesEncodingProvider.Instance.GetEncoding(
                    codePage,
                    EncoderFallback.ExceptionFallback,
                    DecoderFallback.ExceptionFallback
                )
        ) ?? Encoding.GetEncoding(codePage, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);

    private sealed class TranscodedStream(Stream inner, Encoding encoding) : ReadOnlyStream
    {
        private readonly Stream _utf8 = Encoding.CreateTranscodingStream(inner, encoding, Encoding.UTF8);

        public override int Read(Span<byte> buffer)
        {
            try
            {
                return _utf8.Read(buffer);
            }
            catch (DecoderFallbackException wrong)
            {
                throw new BadDataException(
                    $"expected {encoding.WebName} text, found the bytes "
                        + $"0x{Convert.ToHexString(wrong.BytesUnknown ?? [])}. "
                        + "The file is cut, or the option encoding is wrong",
                    wrong
                );
            }
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
                _utf8.Dispose();
            base.Dispose(disposing);
        }
    }
}
