using Gluelet.Types;

namespace Gluelet.Columns;

/// <summary>Decimal numbers of up to 38 digits. <see cref="decimal"/> stops at 28.</summary>
internal readonly ref struct DecimalText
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

    /// <summary>Rounds half away from zero, or else cuts. False when the result has more digits than the type.</summary>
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

    private static bool IsDigits(ReadOnlySpan<byte> text) => !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    private int DigitAt(int index) =>
        index < _whole.Length ? _whole[index] - '0'
        : index - _whole.Length < _fraction.Length ? _fraction[index - _whole.Length] - '0'
        : 0;
}
