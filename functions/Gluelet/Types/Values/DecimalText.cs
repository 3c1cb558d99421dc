using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Time;

namespace Gluelet.Types.Values;

/// <summary>Decimal numbers of up to 38 digits. <see cref="decimal"/> stops at 28.</summary>
internal readonly ref partial struct DecimalText
{
    private readonly ReadOnlySpan<byte> _whole;
    private readonly ReadOnlySpan<byte> _fraction;
    private readonly int _exponent;
    private readonly bool _negative;

    private DecimalText(ReadOnlySpan<byte> whole, ReadOnlySpan<byte> fraction, int exponent, bool negative)
    {
        _whole = whole.TrimStart((byte)'0');
        _fraction = fraction;
        (_exponent, _negative) = (exponent, negative);
    }

    /// <summary>The type that holds the number as it is spelt, or null past 38 digits.</summary>
    public DecimalType? Type
    {
        get
        {
            long digits = _whole.IsEmpty ? _fraction.TrimStart((byte)'0').Length : _whole.Length + _fraction.Length;
            long scale = (long)_fraction.Length - _exponent;
            long precision = scale < 0 ? Math.Max(digits, 1) - scale : Math.Max(Math.Max(digits, scale), 1);
            return precision <= DecimalType.MaxPrecision ? new((int)precision, (int)Math.Max(scale, 0)) : null;
        }
    }

    public bool IsZero => _whole.IsEmpty && !_fraction.ContainsAnyExcept((byte)'0');

    /// <summary>
    /// Whether it is whole, and spelt down to its units. The zeros that <c>1.5e30</c> implies are no known digits.
    /// </summary>
    public bool IsInteger => _exponent <= _fraction.Length && IsExactAt(0);

    /// <summary>The number of zeros between the point and the first other digit, as they are spelt.</summary>
    private int LeadingZeros => _whole.IsEmpty ? _fraction.IndexOfAnyExcept((byte)'0') : 0;

    /// <summary>Drops the commas of <c>12,500.25</c>. Without a locale, <c>12,50</c> stays, and is no number.</summary>
    public static ReadOnlySpan<byte> WithoutMarks(ReadOnlySpan<byte> text, NumberLocale? locale) =>
        locale is not null ? locale.ToPlain(text)
        : text.Contains((byte)',') && Grouped().IsMatch(Encoding.UTF8.GetString(text))
            ? Array.FindAll(text.ToArray(), c => c != ',')
        : text;

    /// <summary>The number of digits before the point, if they start with a needless zero. Otherwise 0.</summary>
    public static int PaddedDigits(ReadOnlySpan<byte> text)
    {
        text = text.TrimStart("+-"u8);
        if (text is not [(byte)'0', >= (byte)'0' and <= (byte)'9', ..])
            return 0;
        return text.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and int end ? end : text.Length;
    }

    public static bool TryParse(ReadOnlySpan<byte> text, out DecimalText number)
    {
        number = default;
        bool negative = text is [(byte)'-', ..];
        if (text is [(byte)'-' or (byte)'+', ..])
            text = text[1..];
        int exponent = 0;
        if (text.IndexOfAny("eE"u8) is >= 0 and int e)
        {
            if (!int.TryParse(text[(e + 1)..], System.Globalization.NumberStyles.AllowLeadingSign, null, out exponent))
                return false;
            text = text[..e];
        }

        int point = text.IndexOf((byte)'.');
        ReadOnlySpan<byte> whole = point < 0 ? text : text[..point],
            fraction = point < 0 ? [] : text[(point + 1)..];
        if (whole.Length + fraction.Length == 0 || !IsDigits(whole) || !IsDigits(fraction))
            return false;
        number = new(whole, fraction, exponent, negative);
        return true;
    }

    /// <summary>Whether only zeros follow this many decimal places.</summary>
    public bool IsExactAt(int scale)
    {
        for (long i = Math.Max(0, (long)_whole.Length + _exponent + scale); i < _whole.Length + _fraction.Length; i++)
        {
            if (DigitAt((int)i) != 0)
                return false;
        }

        return true;
    }

    /// <summary>Whether a float or a double prints as this very number, apart from its sign.</summary>
    public bool IsPrintOf<T>(T value)
        where T : IUtf8SpanFormattable
    {
        Span<byte> text = stackalloc byte[32];
        value.TryFormat(text, out int length, default, NumberFormatInfo.InvariantInfo);
        if (!TryParse(text[..length], out DecimalText print))
            return false;
        if (IsZero || print.IsZero)
            return IsZero == print.IsZero;
        if (
            (long)_whole.Length + _exponent - LeadingZeros
            != (long)print._whole.Length + print._exponent - print.LeadingZeros
        )
            return false;

        int ours = LeadingZeros;
        int theirs = print.LeadingZeros;
        for (int i = 0; i < Math.Max(_whole.Length + _fraction.Length, length); i++)
        {
            if (DigitAt(ours + i) != print.DigitAt(theirs + i))
                return false;
        }

        return true;
    }

    /// <summary>
    /// Rounds half away from zero, or else cuts. False when the result has more digits than the type.
    /// </summary>
    public bool TryScale(DecimalType type, out Int128 unscaled, bool rounds = true)
    {
        unscaled = 0;
        long kept = (long)_whole.Length + _exponent + type.Scale;
        int total = _whole.Length + _fraction.Length,
            significant = 0;
        bool allNines = true;
        for (int i = 0; i < kept && (i < total || significant > 0); i++)
        {
            int digit = DigitAt(i);
            if (significant == 0 && digit == 0)
                continue;
            if (++significant > type.Precision)
                return false;
            allNines &= digit == 9;
            unscaled = unscaled * 10 + digit;
        }

        if (rounds && kept >= 0 && kept < total && DigitAt((int)kept) >= 5)
        {
            if (allNines && significant == type.Precision)
                return false;
            unscaled++;
        }

        if (_negative)
            unscaled = -unscaled;
        return true;
    }

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?\z")]
    private static partial Regex Grouped();

    private static bool IsDigits(ReadOnlySpan<byte> text) => !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    private int DigitAt(int index) =>
        index < _whole.Length ? _whole[index] - '0'
        : index - _whole.Length < _fraction.Length ? _fraction[index - _whole.Length] - '0'
        : 0;
}
