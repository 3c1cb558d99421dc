using System.Text;

namespace Gluelet.Time;

/// <summary>The unread rest of a date's text. A method that returns false has taken nothing.</summary>
internal ref struct TextCursor(ReadOnlySpan<byte> text)
{
    public ReadOnlySpan<byte> Rest = text;

    public readonly bool AtEnd => Rest.IsEmpty;

    public bool Take(char c)
    {
        if (AtEnd || Rest[0] != c)
            return false;
        Rest = Rest[1..];
        return true;
    }

    public bool TakeIgnoringCase(ReadOnlySpan<byte> word)
    {
        if (Rest.Length < word.Length || !(Rest.StartsWith(word) || Ascii.EqualsIgnoreCase(Rest[..word.Length], word)))
            return false;
        Rest = Rest[word.Length..];
        return true;
    }

    public bool TakeNumber(int minDigits, int maxDigits, out int number)
    {
        int count = 0;
        for (number = 0; count < maxDigits && count < Rest.Length && char.IsAsciiDigit((char)Rest[count]); count++)
            number = number * 10 + Rest[count] - '0';
        if (count < minDigits)
            return false;
        Rest = Rest[count..];
        return true;
    }

    /// <summary>Digits past the microsecond are taken, and only noted.</summary>
    public bool TakeFraction(int minDigits, int maxDigits, ref DateTimeFields fields)
    {
        int count = 0;
        int micros = 0;
        for (
            int unit = 100_000;
            count < maxDigits && count < Rest.Length && char.IsAsciiDigit((char)Rest[count]);
            count++, unit /= 10
        )
        {
            micros += (Rest[count] - '0') * unit;
            fields.HasNanoseconds |= unit == 0 && Rest[count] != '0';
        }

        if (count < minDigits)
            return false;
        fields.Microsecond = micros;
        Rest = Rest[count..];
        return true;
    }

    public int? TakeNumber(int minDigits, int maxDigits) =>
        TakeNumber(minDigits, maxDigits, out int number) ? number : null;
}
