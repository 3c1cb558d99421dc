using System.Numerics;
using System.Text.RegularExpressions;

namespace Gluelet.Tests.Support;

/// <summary>A decimal number of any size, with none of the product's code. Equal numbers have equal members.</summary>
internal sealed record ExactNumber(BigInteger Digits, int Exponent)
{
    public bool IsWhole => Exponent >= 0;

    /// <summary>Null for a text that is no number.</summary>
    public static ExactNumber Parse(string text)
    {
        var parts = Regex.Match(text, @"^(-?[0-9]+)(?:\.([0-9]+))?(?:[eE]([+-]?[0-9]+))?$");
        if (!parts.Success)
            return null;
        var digits = BigInteger.Parse(parts.Groups[1].Value + parts.Groups[2].Value);
        int exponent = (parts.Groups[3].Success ? int.Parse(parts.Groups[3].Value) : 0) - parts.Groups[2].Length;
        for (; !digits.IsZero && (digits % 10).IsZero; exponent++)
            digits /= 10;
        return new(digits, digits.IsZero ? 0 : exponent);
    }

    /// <summary>The very number. In a double, a fraction or a number with an exponent may be the nearest one.</summary>
    public static bool IsStoredAs(string source, string stored, bool inDouble)
    {
        if (Parse(source) == Parse(stored))
            return true;
        bool mayRound = inDouble && (!Parse(source).IsWhole || source.ContainsAny('e', 'E'));
        return mayRound && double.Parse(source) == double.Parse(stored) && double.Parse(stored) != 0;
    }
}
