using System.Globalization;
using Gluelet.Sql.Tokens;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Syntax;

/// <summary>Reads constants and the names of types.</summary>
internal sealed class LiteralParser(TokenCursor cursor)
{
    /// <summary>Null if no constant comes next.</summary>
    public Expression? TryParse()
    {
        SqlToken next = cursor.Next;
        SqlToken second = cursor.Ahead(1);
        if (IsNumber(next) || (next.Is("-") && IsNumber(second)))
            return Number((cursor.Skip("-") ? "-" : "") + cursor.Take().Text.ToUpperInvariant());
        if (SparkLexer.IsString(next))
            return Literal.Of(Text());
        if (next.Text is ['x' or 'X', '\'', ..])
            return new Application("unhex", Literal.Of(cursor.Take().Text[2..^1]));
        if (next.Is("DATE", "TIMESTAMP", "TIMESTAMP_LTZ", "TIMESTAMP_NTZ") && SparkLexer.IsString(second))
            return new TimeLiteral(Type(), Text());
        if (next.Is("INTERVAL") && (IsNumber(second) || SparkLexer.IsString(second) || IsSignedAhead()))
            return TakeInterval();
        return cursor.TakeAny("NULL", "TRUE", "FALSE") switch
        {
            null => null,
            "null" => Literal.Null,
            string truth => Literal.Of(truth is "true"),
        };
    }

    /// <summary>Strings that follow each other are one.</summary>
    public string Text()
    {
        string text = SparkLexer.IsString(cursor.Next) ? "" : throw cursor.Expected("a string");
        while (SparkLexer.IsString(cursor.Next))
            text += cursor.Take().Value;
        return text;
    }

    public long Integer()
    {
        int start = cursor.Position;
        if ((TryParse() as Literal)?.Integer is long number)
            return number;
        cursor.Position = start;
        throw cursor.Expected("a whole number");
    }

    public DataType Type()
    {
        string text = cursor.TakeName();
        if (text.Equals("interval", StringComparison.OrdinalIgnoreCase))
            throw SparkParser.Unsupported("the type INTERVAL");
        if (cursor.Next.Is("<") && text.ToLowerInvariant() is "array" or "map" or "struct")
            text += cursor.TakeEnclosed("<", ">");
        else if (cursor.Next.Is("("))
            text += cursor.TakeEnclosed("(", ")");
        try
        {
            return DdlParser.ParseType(text);
        }
        catch (FormatException wrong)
        {
            throw cursor.Wrong($"in the type {Printable.Excerpt(text)}: {wrong.Message}");
        }
    }

    private static bool IsNumber(SqlToken token) => token.Text is [>= '0' and <= '9', ..] or ['.', _, ..];

    private static string UnitOf(string word) => word.ToLowerInvariant().TrimEnd('s');

    private bool IsSignedAhead() =>
        cursor.Ahead(1).Is("-", "+") && Interval.Units.ContainsKey(UnitOf(cursor.Ahead(3).Text));

    private Literal Number(string text)
    {
        string digits = text.TrimEnd('B', 'D', 'F', 'L', 'S', 'Y');
        bool isWhole = long.TryParse(digits, out long whole);
        if (!double.TryParse(digits, NumberStyles.Float, null, out double size) || double.IsInfinity(size))
            throw cursor.Wrong(
                $"'{Printable.Excerpt(text)}' is no number. Put a name that starts with a digit in backticks"
            );
        return text[digits.Length..] switch
        {
            "" when isWhole => new(whole == (int)whole ? DataType.Int : DataType.Long, $"{whole}"),
            "L" when isWhole => new(DataType.Long, $"{whole}"),
            "S" when isWhole => new(DataType.Short, $"{whole}"),
            "Y" when isWhole => new(DataType.Byte, $"{whole}"),
            "F" => new(DataType.Float, digits),
            "D" => new(DataType.Double, digits),
            "" when digits.Contains('E') => new(DataType.Double, digits),
            "" or "BD" when !digits.Contains('E') => Decimal(digits),
            _ => throw SparkParser.Unsupported($"the number {Printable.Excerpt(text)}"),
        };
    }

    private Literal Decimal(string digits)
    {
        int scale = digits.Split('.') is [_, string fraction] ? fraction.Length : 0;
        int precision = Math.Max(Math.Max(digits.Replace(".", "").TrimStart('-', '0').Length, 1), scale);
        return precision <= DecimalType.MaxPrecision
            ? new(new DecimalType(precision, scale), digits)
            : throw cursor.Wrong($"{Printable.Excerpt(digits)} has more than {DecimalType.MaxPrecision} digits");
    }

    private Interval TakeInterval()
    {
        cursor.Require("INTERVAL");
        List<string> words = [];
        do
        {
            string sign = cursor.TakeAny("-", "+") ?? "";
            words.AddRange((sign + cursor.Take().Value).Split(' ', StringSplitOptions.RemoveEmptyEntries));
            if (words.Count % 2 == 1)
                words.Add(cursor.TakeName());
        } while (IsNumber(cursor.Next) || SparkLexer.IsString(cursor.Next));

        Interval sum = new(0, 0, HasTimeOfDay: false);
        foreach (string[] pair in words.Chunk(2))
        {
            if (
                !int.TryParse(pair[0], out int count)
                || !Interval.Units.TryGetValue(UnitOf(pair[1]), out Interval? unit)
                || Math.Abs((double)count * unit.Microseconds) > 1e18
                || cursor.Next.Is("TO")
            )
                throw SparkParser.Unsupported(
                    "an interval other than whole numbers of units, such as INTERVAL 2 DAYS,"
                );
            sum = new(
                sum.Months + ((long)count * unit.Months),
                sum.Microseconds + (count * unit.Microseconds),
                sum.HasTimeOfDay || unit.HasTimeOfDay
            );
        }

        return sum;
    }
}
