using System.Numerics;
using CsCheck;

namespace Gluelet.Tests.Values;

/// <param name="Json">As it stands in a record.</param>
/// <param name="Number">The number that it means, if any, without quotes or thousands marks.</param>
/// <param name="Time">The time that it means, if any, in UTC and to the nanosecond.</param>
internal sealed record SourceValue(string Json, string Number = null, string Time = null)
{
    /// <summary>As a CSV cell or a string column has it.</summary>
    public string Text => Json[0] == '"' ? Json[1..^1] : Json;
}

/// <summary>Values that lie at the edges of types, each with what it means.</summary>
internal static class SourceValues
{
    public static readonly string[] Types =
    [
        "boolean",
        "tinyint",
        "int",
        "bigint",
        "float",
        "double",
        "decimal(5,2)",
        "decimal(38,20)",
        "string",
        "date",
        "timestamp",
    ];

    private static readonly Gen<string> s_number = Gen.OneOf(
        Gen.OneOf(
            "0",
            "127",
            "128",
            "-129",
            "2147483648",
            "16777217",
            "9007199254740992",
            "9007199254740993",
            "9223372036854775807",
            "9223372036854775808",
            "4.0",
            "1.50",
            "1.555",
            "999.999",
            "1e2",
            "1e300",
            "1e400",
            "1e-400",
            "1772323201123",
            "1772323201.5",
            "10115"
        ),
        Gen.Select(Gen.OneOf("", "-"), Digits(1, 22), (sign, digits) => sign + BigInteger.Parse(digits)),
        Gen.Select(Digits(1, 6), Digits(1, 22), (whole, fraction) => $"{BigInteger.Parse(whole)}.{fraction}"),
        Gen.Select(Gen.Int[1, 9], Digits(1, 4), Gen.Int[-45, 45], (first, rest, exponent) =>
            $"{first}.{rest}e{exponent}"
        )
    );

    private static readonly Gen<SourceValue> s_time = Gen.Select(
        Gen.DateOnly[new(1700, 1, 1), new(2400, 1, 1)],
        Gen.OneOf(
            "",
            "00:00:00",
            "23:30:00",
            "01:02:03.5",
            "01:02:03.123456",
            "01:02:03.123456000",
            "01:02:03.123456789"
        ),
        (day, clock) =>
            new SourceValue(
                $"\"{day:yyyy-MM-dd}{(clock == "" ? "" : "T")}{clock}\"",
                Time: TimeOf($"{day:yyyy-MM-dd} {clock}")
            )
    );

    public static Gen<SourceValue> Any { get; } =
        Gen.Frequency(
            (5, s_number.Select(number => new SourceValue(number, number))),
            (2, s_number.Select(number => new SourceValue($"\"{number}\"", number))),
            (2, s_time),
            (
                3,
                Gen.OneOf(
                    new SourceValue("true"),
                    new SourceValue("\"true\""),
                    new SourceValue("\"x\""),
                    new SourceValue("\"12,50\""),
                    new SourceValue("\"1.234,56\""),
                    new SourceValue("\"0,500\""),
                    new SourceValue("\"1,2,3\""),
                    new SourceValue("\"12,500.25\"", "12500.25"),
                    new SourceValue("\"1,000\"", "1000"),
                    new SourceValue("\"+10115-01-01\""),
                    new SourceValue("\"20260301\"", "20260301", TimeOf("2026-03-01")),
                    new SourceValue("\"2026-03-01T01:00:00+01:00\"", Time: TimeOf("2026-03-01"))
                )
            )
        );

    /// <summary>Pads a day or a time to the nanosecond.</summary>
    public static string TimeOf(string text) => text + "0000-00-00 00:00:00.000000000"[text.Length..];

    private static Gen<string> Digits(int least, int most) => Gen.String[Gen.Char["0123456789"], least, most];
}
