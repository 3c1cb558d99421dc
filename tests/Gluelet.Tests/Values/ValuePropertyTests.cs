using System.Numerics;
using System.Text.Json;
using System.Text.RegularExpressions;
using CsCheck;
using Gluelet.Commits;
using Gluelet.Tests.Formats.Json;
using Gluelet.Tests.Transforms;

namespace Gluelet.Tests.Values;

/// <summary>No value changes in silence. DuckDB reads the tables, and numbers are compared as exact decimals.</summary>
public class ValuePropertyTests
{
    private const string Table = "'database': 'd', 'table_name': 't',";

    private const string Select = "{'type': 'select', 'paths': ['a', 'b', 'c d', 'id']}";

    /// <summary>The source key, and transforms that bring it to the column v.</summary>
    private static readonly (string Key, string Transforms)[] s_ways =
    [
        ("v", "[]"),
        ("w", "[{'type': 'rename', 'old_name': 'w', 'new_name': 'v'}]"),
        ("v", "[{'type': 'rename', 'old_name': 'v', 'new_name': 's.v'}, {'type': 'select', 'paths': ['id', 's.*']}]"),
        ("v", "[{'type': 'sql', 'query': 'SELECT * FROM input WHERE id > 0'}]"),
    ];

    private static readonly string[] s_idleTransforms =
    [
        "{'type': 'rename', 'old_name': 'id', 'new_name': 'id'}",
        "{'type': 'rename', 'old_name': 'a', 'new_name': 'z'}, {'type': 'rename', 'old_name': 'z', 'new_name': 'a'}",
        "{'type': 'drop', 'paths': ['absent']}",
        "{'type': 'select', 'paths': ['*']}",
        Select,
    ];

    private static readonly string[] s_options =
    [
        "{}",
        "{}",
        "{'mode': 'DROPMALFORMED'}",
        "{'prefersDecimal': true, 'inferTimestamp': true}",
        "{'schemaHints': 'a decimal(5,2), `c d` bigint'}",
    ];

    public static TheoryData<string> Types => [.. SourceValues.Types];

    [Theory]
    [MemberData(nameof(Types))]
    public void Any_value_that_meets_any_column_is_stored_exactly_or_rescued(string type) =>
        Sample(SourceValues.Any.Array[40], rounds: 2, values =>
        {
            foreach (var (key, transforms) in s_ways)
            {
                ExpectExactOrRescued(type, values, "json", transforms, (id, value) =>
                    $"{{'id':{id},'{key}':{value.Json}}}"
                );
                ExpectExactOrRescued(type, values, "csv", transforms, (id, value) =>
                    $"{(id == 1 ? $"id,{key}\n" : "")}{id},'{value.Text}'"
                );
            }

            const string Explode = "[{'type': 'explode', 'path': 'l', 'alias': 'v'}]";
            ExpectExactOrRescued(type, values, "json", Explode, (id, value) => $"{{'id':{id},'l':[{value.Json}]}}");
            ExpectExactOrRescued(
                type,
                values,
                "json",
                "[]",
                (id, value) => $"{{'id':{id},'s':[{{'v':{value.Json}}}]}}",
                "s[1].v",
                "s[0].v"
            );
        });

    [Fact]
    public void A_transform_that_does_nothing_changes_nothing() =>
        Sample(
            Gen.Select(
                Gen.Int,
                SourceValues.Any.Array[12],
                Gen.OneOf(s_idleTransforms),
                Gen.OneOf(s_options),
                Gen.OneOf("addNewColumns", "rescue")
            ),
            rounds: int.Parse(Environment.GetEnvironmentVariable("GLUELET_PROPERTY_ROUNDS") ?? "100"),
            sample =>
            {
                var (seed, scalars, idle, options, evolution) = sample;
                RandomJson random = new(seed)
                {
                    Keys = KeysFor(idle, evolution),
                    Scalars = ["null", "\"\"", .. scalars.Select(value => value.Json)],
                };
                using JobBench plain = new("[]")
                {
                    Options = options,
                    Target = $"{Table} 'schemaEvolutionMode': '{evolution}',",
                };
                using JobBench stepped = new($"[{idle}]") { Options = options, Target = plain.Target };
                string story = $"{idle} with {options} and {evolution}";
                for (int drop = 0; drop < 3; drop++)
                {
                    var records = Enumerable
                        .Range(10 * drop, 4)
                        .Select(id => $"{{'id':{id},{random.Object(depth: 2)[1..]}".Replace(",}", "}"));
                    string text = string.Join('\n', records);
                    story += $"\ndrop {drop}:\n{text}";
                    ExpectSame(Describe(plain.RunAsync(text).Result), Describe(stepped.RunAsync(text).Result));
                }

                foreach (var (expected, actual) in RowsOf(plain).Zip(RowsOf(stepped)))
                    ExpectSame(expected, actual);

                void ExpectSame(string expected, string actual) =>
                    Assert.True(expected == actual, $"{story}\nwithout it: {expected}\nwith it: {actual}");
            }
        );

    /// <summary>
    /// Two keys want the name c_d. Not so under select, whose order would say which gets it. Neither is c_d itself
    /// where the table may not grow, since such a column takes any key of its name.
    /// </summary>
    private static string[] KeysFor(string idle, string evolution) =>
        idle == Select ? ["a", "b", "c d"] : ["a", "b", "c d", evolution == "rescue" ? "c-d" : "c_d"];

    /// <summary>Each round has a seed of its own, so that every run tries the same samples.</summary>
    private static void Sample<T>(Gen<T> generator, int rounds, Action<T> check)
    {
        for (uint round = 1; round <= rounds; round++)
            generator.Sample(check, seed: new PCG(round, round * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
    }

    /// <summary>With the source key of each field.</summary>
    private static string Describe(RunResult result)
    {
        List<string> keys = [];
        result.Schema?.Map(field: field =>
        {
            keys.Add(field.Key);
            return field;
        });
        return $"{result.Records} {result.Schema} {string.Join('|', keys)}";
    }

    /// <summary>
    /// The order of a row's rescued values means nothing. DuckDB writes a decimal below 1 with no zero.
    /// </summary>
    private static IEnumerable<string> RowsOf(JobBench bench) =>
        DuckDb
            .Rows($"FROM {bench.Scan} ORDER BY id")
            .Select(row =>
                string.Join(
                    ' ',
                    JsonElement
                        .Parse(Regex.Replace(row, @"(?<=[:,\[]-?)\.(?=\d)", "0."))
                        .EnumerateObject()
                        .Select(cell =>
                            cell is { Name: "_rescued_data", Value.ValueKind: JsonValueKind.String }
                                ? string.Join(
                                    ',',
                                    JsonElement
                                        .Parse(cell.Value.GetString())
                                        .EnumerateObject()
                                        .Select(value => value.ToString())
                                        .Order()
                                )
                                : cell.ToString()
                        )
                )
            );

    private static void ExpectExactOrRescued(
        string type,
        SourceValue[] values,
        string format,
        string transforms,
        Func<int, SourceValue, string> recordOf,
        string column = "v",
        string path = "v"
    )
    {
        using JobBench bench = new("[]")
        {
            Target = Table,
            Options = $"{{'schema': 'id bigint, v {type}, s array<struct<v:{type}>>, _rescued_data string'}}",
        };
        bench.RunAsync("{'id':0}").Wait();
        (bench.Format, bench.Options, bench.Transforms) = (
            format,
            format == "csv" ? "{'header': true, 'inferSchema': true}" : "{}",
            transforms
        );
        Assert.Empty(
            bench.RunAsync(string.Join('\n', values.Select((value, i) => recordOf(i + 1, value)))).Result.Failures
        );

        var stored = DuckDb.Texts($"SELECT {column}::VARCHAR FROM {bench.Scan} WHERE id > 0 ORDER BY id");
        var rescued = DuckDb.Texts($"SELECT _rescued_data FROM {bench.Scan} WHERE id > 0 ORDER BY id");
        Assert.Equal(values.Length, stored.Count);
        foreach (var (i, source) in values.Index())
        {
            var value = format == "csv" ? source with { Json = $"\"{source.Text}\"" } : source;
            bool holds = stored[i] is null
                ? rescued[i] == $"{{\"{path}\":{value.Json}}}" && !PlainlyFits(value, type)
                : rescued[i] is null && IsSame(value, type, stored[i]);
            Assert.True(
                holds,
                $"{value.Json} to {type} in {format} with {transforms}: stored {stored[i]}, rescued {rescued[i]}"
            );
        }
    }

    private static bool IsSame(SourceValue value, string type, string stored)
    {
        if (type is "string" or "boolean")
            return stored == value.Text;
        if (type is not ("date" or "timestamp"))
            return value.Number is not null && ExactNumber.IsStoredAs(value.Number, stored, inDouble: type == "double");

        string time = SourceValues.TimeOf(stored.Replace("+00", ""));
        if (value.Time is not null)
            return time == value.Time;
        if (type == "date")
            return value.Number == stored.Replace("-", "");
        decimal seconds = (DateTime.Parse(time) - DateTime.UnixEpoch).Ticks / (decimal)TimeSpan.TicksPerSecond;
        return value.Json[0] != '"' && ExactNumber.Parse($"{seconds}") == ExactNumber.Parse(value.Number);
    }

    /// <summary>Keeps the property from holding because everything is rescued.</summary>
    private static bool PlainlyFits(SourceValue value, string type)
    {
        var number = value.Number is null ? null : ExactNumber.Parse(value.Number);
        double size = number is null ? double.NaN : Math.Abs(double.Parse(value.Number));
        return type switch
        {
            "string" => true,
            "boolean" => value.Text == "true",
            "tinyint" or "int" or "bigint" => size < (type == "bigint" ? 9e18 : 100) && number.IsWhole,
            "float" => size is > 1e-30 and < 1e6 && BigInteger.Abs(number.Digits) < 1_000_000,
            "double" => size is > 1e-300 and < 1e15,
            "decimal(5,2)" => size < 999 && number.Exponent >= -2,
            "decimal(38,20)" => size < 1e17 && number.Exponent >= -20,
            "date" => value.Time?.EndsWith("00:00:00.000000000", StringComparison.Ordinal) == true,
            _ => value.Time?.EndsWith("000", StringComparison.Ordinal) == true,
        };
    }
}
