using System.Globalization;
using System.Text;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Csv.Reading;
using Gluelet.Formats.Json.Writing;
using Gluelet.Tests.Writing;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Tests.Values;

/// <summary>Each fast path gives what the general one does, or declines.</summary>
public sealed class FastPathTests
{
    private static readonly string[] s_usualCells =
    [
        "0",
        "-0",
        "7",
        "-12",
        "2147483647",
        "2147483648",
        "-2147483648",
        "999999999999999",
        "9007199254740993",
        "0.5",
        "-0.0",
        "12.50",
        "1234567.1234567",
        "true",
        "false",
        "2026-03-01",
        "2024-02-29",
        "1582-10-10",
        "0001-01-01",
        "2026-03-01 23:59:59",
        "1969-12-31T23:59:59.999999Z",
        "9999-12-31T00:00:00.5",
    ];

    [Fact]
    public void A_usual_cell_is_typed_and_read_as_any_other()
    {
        TextValues fast = TextValues.Default;
        TextValues general = fast with { TakesFastPath = false };
        DataType[] types =
        [
            DataType.Int,
            DataType.Long,
            DataType.Double,
            DataType.Boolean,
            DataType.Date,
            DataType.Timestamp,
            DataType.String,
        ];
        Random dice = new(15);
        for (int round = 0; round < 20_000; round++)
        {
            List<char> cell = [.. s_usualCells[round % s_usualCells.Length]];
            for (int edits = dice.Next(3); edits > 0; edits--)
            {
                int at = dice.Next(cell.Count + 1);
                if (at < cell.Count && dice.Next(3) > 0)
                    cell.RemoveAt(at);
                if (dice.Next(4) > 0)
                    cell.Insert(at, "00112369.-:Z e+"[dice.Next(15)]);
            }

            string text = string.Concat(cell);
            byte[] bytes = Encoding.UTF8.GetBytes(text);
            Assert.Equal((text, general.TypeOf(bytes)), (text, fast.TypeOf(bytes)));
            foreach (var type in types)
            {
                foreach (var rule in Enum.GetValues<ConversionRule>().Where(rule => rule != ConversionRule.JsonSchema))
                    Assert.Equal(
                        (text, type, Read(general, bytes, type, rule)),
                        (text, type, Read(fast, bytes, type, rule))
                    );
            }
        }

        static string Read(TextValues values, byte[] text, DataType type, ConversionRule rule)
        {
            ColumnBuilder column = new(type);
            return values.TryAppend(text, column, rule) ? Convert.ToHexString(column.Build().RawAt(type, 0)) : null;
        }
    }

    [Fact]
    public void A_record_without_quotes_is_cut_at_each_separator()
    {
        Random dice = new(15);
        PlainRecords records = new((byte)',', (byte)'"', maxCells: 20);
        int cut = 0;
        for (int round = 0; round < 5000; round++)
        {
            string line = dice.GetString(round % 4 == 0 ? "abcdefgh,,\"" : "abcdefgh,, ", dice.Next(120));
            string text = $"x\n{line}{(round % 2 == 0 ? "\n" : "\r\n")}{new string(',', 40)}";
            List<Cell> cells = [default];

            int end = records.TryCut(Encoding.ASCII.GetBytes(text), 2, cells);

            bool isPlain = !line.Contains('"') && line.Count(',') < 20;
            Assert.Equal(isPlain ? 2 + line.Length : -1, end);
            Assert.Equal(
                isPlain ? line.Split(',') : [],
                cells.Skip(1).Select(cell => text.Substring(cell.Start, cell.Length))
            );
            cut += isPlain ? 1 : 0;
        }

        Assert.InRange(cut, 2000, 4500);
    }

    [Fact]
    public void A_short_decimal_is_written_with_the_shortest_digits()
    {
        Random dice = new(15);
        for (int round = 0; round < 20_000; round++)
        {
            double value =
                dice.NextInt64(1, (long)Math.Pow(10, dice.Next(1, 16)))
                / Math.Pow(10, dice.Next(9))
                * (round % 2 * 2 - 1);
            if (Math.Abs(value) is < 0.001 or >= 1e7)
                continue;
            ByteBuffer output = new();
            ScalarWriter.WriteDouble(value, output);
            string shortest = value.ToString(CultureInfo.InvariantCulture);
            Assert.Equal(shortest.Contains('.') ? shortest : shortest + ".0", Encoding.UTF8.GetString(output.Written));
        }
    }

    [Fact]
    public void Lines_written_by_columns_are_those_written_by_rows()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            Random dice = new(seed);
            StructType schema = new([.. RandomData.Struct(dice, 2).Fields, new("a \"text\"", DataType.String)]);
            var batch = TestRows.Batch(schema, [.. Enumerable.Range(0, seed % 50 == 0 ? 1500 : 20).Select(_ => Row())]);
            int[] rows = [.. Enumerable.Range(0, batch.Length).Where(_ => dice.Next(5) > 0)];
            JsonStyle style = new() { IgnoresNullFields = seed % 2 == 0 };
            ByteBuffer expected = new(),
                actual = new();
            JsonValueWriter byRows = new(schema, style);
            foreach (int row in rows)
            {
                byRows.WriteRow(batch, row, expected);
                expected.Append("\r\n");
            }

            new JsonLines(schema, style, [.. "\r\n"u8]).Write(batch, rows, actual);

            Assert.Equal(Encoding.UTF8.GetString(expected.Written), Encoding.UTF8.GetString(actual.Written));

            object Row()
            {
                var values =
                    (Dictionary<string, object>)RandomData.Value(dice, schema, nullChance: 0.4, mayBeNull: false);
                values["a \"text\""] =
                    dice.Next(3) == 0 ? null : dice.GetString(new string('x', 60) + "é\"\\\n", dice.Next(70));
                return values;
            }
        }
    }
}
