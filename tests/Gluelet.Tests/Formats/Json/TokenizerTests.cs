using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Gluelet.Columns;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Tests.Formats.Json;

public class TokenizerTests
{
    private static readonly JsonSyntax s_strict = new() { SingleQuotes = false, NonNumericNumbers = false };

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void Every_tokeniser_gives_the_same_tape_or_the_same_refusal(int bits)
    {
        RandomJson random = new(bits) { Spaces = ["", "", "", " ", "\n  ", "\t\r"] };
        Tape tape = new();
        ITokenizer vector = new VectorTokenizer(tape, 4, Enum.Parse<VectorWidth>($"Bits{bits}")),
            standard = new StandardTokenizer(tape, 4);
        LenientTokenizer lenient = new(tape, s_strict, new());
        int accepted = 0;
        for (int round = 0; round < 10_000; round++)
        {
            int start = random.Dice.Next(70);
            string json = random.Object(depth: random.Dice.Next(5));
            ByteBuffer text = new();
            text.Append([
                .. new byte[start],
                (byte)'{',
                .. round % 3 == 0 ? Encoding.UTF8.GetBytes(json[1..]) : random.Damage(json[1..]),
            ]);
            int limit = round % 7 == 0 ? random.Dice.Next(start, text.Length) + 1 : text.Length;
            string Run(Action prepare, Func<int, int, int> tokenize)
            {
                tape.Load(text);
                prepare();
                return $"{tokenize(start, limit)} "
                    + $"{string.Join(' ', tape.Tokens.Take(tape.Count).Select(token => (token.Kind, token.Start, token.Length)))}";
            }

            string expected = Run(standard.Prepare, standard.Tokenize);
            Assert.True(
                expected == Run(vector.Prepare, vector.Tokenize),
                $"round {round}: {Encoding.UTF8.GetString(text.Written[start..])}"
            );
            if (expected == "-1 ")
                continue;
            accepted++;
            Assert.Equal(expected, Run(() => { }, lenient.Tokenize));
        }
        Assert.InRange(accepted, 2000, 8000);
    }

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void The_vector_pass_knows_UTF8_at_every_offset(int bits)
    {
        byte[] edges =
        [
            0x41,
            0x7F,
            0x80,
            0x8F,
            0x90,
            0x9F,
            0xA0,
            0xBF,
            0xC0,
            0xC1,
            0xC2,
            0xDF,
            0xE0,
            0xE1,
            0xED,
            0xEF,
            0xF0,
            0xF1,
            0xF4,
            0xF5,
            0xFF,
        ];
        TextIndex index = new(Enum.Parse<VectorWidth>($"Bits{bits}"));
        Random dice = new(bits);
        Tape tape = new();
        ByteBuffer text = new();
        for (int round = 0; round < edges.Length * edges.Length * edges.Length * edges.Length; round++)
        {
            text.Reset<byte>(dice.Next(132)).Fill((byte)'a');
            for (int i = 0, rest = round; i < 4; i++, rest /= edges.Length)
                text.Append(edges[rest % edges.Length]);
            if (round % 2 == 0)
                text.Append("tail");
            tape.Load(text);
            index.Build(tape);
            if (Utf8.IsValid(text.Written) != index.IsUtf8)
                Assert.Fail(Convert.ToHexString(text.Written));
        }
    }

    [Fact]
    public void The_tests_run_on_the_width_that_ships() =>
        Assert.Equal(
            System.Runtime.Intrinsics.X86.X86Base.IsSupported ? VectorWidth.Bits256 : VectorWidth.Bits128,
            TextIndex.Widest
        );

    [Fact]
    public void Numbers_come_out_as_DuckDB_parses_them()
    {
        Random dice = new(1);
        string Digits(int most) => dice.GetString("0123456789", dice.Next(1, most));
        string Whole(int most) =>
            (dice.Next(2) == 0 ? "-" : "") + Int128.Parse(Digits(most), CultureInfo.InvariantCulture);
        IEnumerable<string> lines = Enumerable
            .Range(0, 20_000)
            .Select(i =>
            {
                string integer = Whole(19),
                    real = Whole(11) + (i % 5 == 0 ? "" : "." + Digits(12)) + (i % 9 == 0 ? "e" + Whole(3) : "");
                return $"{{'i':{integer},'it':'{integer}','d':{real},'dt':'{real}'}}";
            });
        using JsonBench bench = new JsonBench().Read(string.Join('\n', lines));
        // Two of the numbers are whole, and have more digits than a double.
        Assert.Equal(
            ["[19998, 2]"],
            DuckDb.Texts(
                "SELECT [count_if(d = dt::DOUBLE), count_if(d IS NULL AND contains(_rescued_data, "
                    + $"dt))]::VARCHAR FROM {bench.Table} WHERE i = it::BIGINT"
            )
        );
    }
}
