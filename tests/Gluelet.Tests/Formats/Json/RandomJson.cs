using System.Text;

namespace Gluelet.Tests.Formats.Json;

/// <summary>Seeded JSON with few distinct keys, so that types collide, and seeded damage to any text.</summary>
internal sealed class RandomJson(int seed)
{
    private static readonly string[] s_scalars =
    [
        "null",
        "true",
        "false",
        "0",
        "-0",
        "7",
        "-12345678",
        "123456789012345678",
        "9223372036854775808",
        "0.5",
        "-3.25e-2",
        "1E3",
        "1234567.12345678",
        new string('7', 70),
        $"0.{new string('3', 60)}",
        "\"\"",
        "\"a\"",
        "\"NaN\"",
        "\"12.50\"",
        "\"2031-05-06T07:08:09Z\"",
        "\"größe 서울 😀\"",
        "\"}{][,:\"",
        @"""\""\\\/\b\f\n\r\t""",
        @"""\u00e9\ud83d\ude00""",
        $"\"{new string('x', 70)}é{new string('y', 60)}\"",
    ];

    private static readonly byte[] s_troubles =
    [
        .. "{}[]\",:\\'/*\n\r\t -+.0e1uN"u8,
        0,
        0x1F,
        0x7F,
        0x80,
        0xC0,
        0xC3,
        0xE0,
        0xED,
        0xF0,
        0xF4,
        0xFF,
    ];

    public Random Dice { get; } = new(seed);

    public string[] Keys { get; init; } =
    ["a", "b", "c", "é", "a_rather_long_key_number_1_of_two", "a_rather_long_key_number_2_of_two"];

    public string[] Scalars { get; init; } = s_scalars;

    public string[] Spaces { get; init; } = [""];

    public T Pick<T>(T[] choices) => choices[Dice.Next(choices.Length)];

    public string Object(int depth = 3) =>
        $"{{{Pick(Spaces)}{string.Join(',', Enumerable.Range(0, Dice.Next(5)).Select(_ => $"{Pick(Spaces)}\"{Pick(Keys)}\"{Pick(Spaces)}:{Value(depth)}"))}}}";

    public byte[] Damage(string text) => Damage(Encoding.UTF8.GetBytes(text));

    public byte[] Damage(byte[] text)
    {
        List<byte> bytes = [.. text];
        for (int edits = Dice.Next(1, 4); edits > 0 && bytes.Count > 1; edits--)
        {
            int at = Dice.Next(bytes.Count);
            switch (Dice.Next(7))
            {
                case 0:
                    bytes.RemoveRange(at, Math.Min(Dice.Next(1, 30), bytes.Count - at));
                    break;
                case 1 or 2:
                    bytes.RemoveAt(at);
                    break;
                case 3 or 4:
                    bytes.Insert(at, Pick(s_troubles));
                    break;
                default:
                    bytes[at] = Pick(s_troubles);
                    break;
            }
        }
        return [.. bytes];
    }

    private string Value(int depth) =>
        Pick(Spaces)
        + (depth == 0 ? 2 : Dice.Next(5)) switch
        {
            0 => Object(depth - 1),
            1 => $"[{Pick(Spaces)}{string.Join(',', Enumerable.Range(0, Dice.Next(4)).Select(_ => Value(depth - 1)))}]",
            _ => Pick(Scalars),
        }
        + Pick(Spaces);
}
