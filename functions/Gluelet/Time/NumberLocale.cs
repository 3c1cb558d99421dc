using System.Text;
using System.Text.RegularExpressions;

namespace Gluelet.Time;

/// <summary>
/// The decimal and thousands marks of a language. They are listed here because Lambda's image has no locale data.
/// </summary>
internal sealed partial class NumberLocale
{
    private static readonly NumberLocale s_point = new("en-US", PointNumber(), '.');
    private static readonly NumberLocale s_comma = new("de-DE", CommaNumber(), ',');
    private static readonly NumberLocale s_swiss = new("de-CH", SwissNumber(), '.');
    private static readonly NumberLocale s_indian = new("en-IN", IndianNumber(), '.');

    private static readonly string[] s_commaLanguages = (
        "af az be bg bs ca cs da de el es et eu fi fr gl hr hu hy id is it ka kk lt lv mk nb nl nn no pl pt ro ru sk "
        + "sl sq sr sv tr uk uz vi"
    ).Split(' ');

    private static readonly string[] s_pointLanguages = "ar cy en fil ga he hi ja ko ms mt sw th ur zh".Split(' ');

    private readonly Regex _number;
    private readonly char _decimalMark;

    private NumberLocale(string tag, Regex number, char decimalMark) =>
        (Tag, _number, _decimalMark) = (tag, number, decimalMark);

    /// <summary>One of the locales that have these marks.</summary>
    public string Tag { get; }

    /// <summary>Null for a language that is not listed.</summary>
    public static NumberLocale? Find(string tag)
    {
        string[] parts = tag.ToLowerInvariant().Split('-', '_');
        return (parts[0], parts[^1]) switch
        {
            ("de" or "it", "ch" or "li") => s_swiss,
            ("es", "mx" or "us" or "pr" or "gt" or "hn" or "ni" or "pa" or "pe" or "sv" or "do" or "419") => s_point,
            ("en", "za") => s_comma,
            ("hi", _) or (_, "in") => s_indian,
            (string language, _) when s_commaLanguages.Contains(language) => s_comma,
            (string language, _) when s_pointLanguages.Contains(language) => s_point,
            _ => null,
        };
    }

    /// <summary>
    /// A number with a point and no thousands marks. Empty for a text whose marks do not stand where this locale puts
    /// them: in German, <c>1.5</c> is no number.
    /// </summary>
    public ReadOnlySpan<byte> ToPlain(ReadOnlySpan<byte> text)
    {
        if (!text.ContainsAny(".,' "u8) && Ascii.IsValid(text))
            return text;
        string local = Encoding.UTF8.GetString(text);
        if (!_number.IsMatch(local))
            return [];
        return local
            .Where(c => c == _decimalMark || char.IsAsciiLetterOrDigit(c) || c is '+' or '-')
            .Select(c => (byte)(c == _decimalMark ? '.' : c))
            .ToArray();
    }

    [GeneratedRegex(@"^[+-]?([1-9][0-9]{0,2}(,[0-9]{3})+|[0-9]*)(\.[0-9]*)?([eE][+-]?[0-9]+)?\z")]
    private static partial Regex PointNumber();

    [GeneratedRegex(@"^[+-]?([1-9][0-9]{0,2}([. \u00A0\u202F][0-9]{3})+|[0-9]*)(,[0-9]*)?([eE][+-]?[0-9]+)?\z")]
    private static partial Regex CommaNumber();

    [GeneratedRegex(@"^[+-]?([1-9][0-9]{0,2}(['\u2019][0-9]{3})+|[0-9]*)(\.[0-9]*)?([eE][+-]?[0-9]+)?\z")]
    private static partial Regex SwissNumber();

    [GeneratedRegex(@"^[+-]?([1-9][0-9]{0,2}(,[0-9]{2,3})*,[0-9]{3}|[0-9]*)(\.[0-9]*)?([eE][+-]?[0-9]+)?\z")]
    private static partial Regex IndianNumber();
}
