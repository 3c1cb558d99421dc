using Gluelet.Execution;

namespace Gluelet.Tests.Transforms;

public sealed class TableFitTests : IDisposable
{
    private const string Table = "'database': 'd', 'table_name': 't',";

    /// <summary>
    /// A transform that changes nothing in a catalog table, so that the rows are fitted after reading.
    /// </summary>
    private readonly JobBench _bench = new("[{'type': 'drop_null_fields'}]") { Target = Table };

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task Spellings_that_the_table_keeps_apart_stay_apart_where_they_do_not_meet()
    {
        await _bench.RunAsync("{'id':0,'s':{'e':'a','E':1}}");
        await _bench.RunAsync("{'id':1,'s':{'E':2}}\n{'id':2,'s':{'e':'b'}}");
        Assert.Equal(
            ["a 1", "2", "b"],
            DuckDb.Texts($"SELECT concat_ws(' ', s.e, s.e_1) FROM {_bench.Scan} ORDER BY id")
        );
    }

    [Theory]
    [InlineData("bigint", "'12'", "12")]
    [InlineData("bigint", "10.0", "10")]
    [InlineData("bigint", "10.5", null)]
    [InlineData("bigint", "'x'", null)]
    [InlineData("bigint", "true", null)]
    [InlineData("bigint", "[1]", null)]
    [InlineData("bigint", "1.0E18", "1000000000000000000")]
    [InlineData("bigint", "9223372036854775808", null)]
    [InlineData("tinyint", "-128", "-128")]
    [InlineData("tinyint", "128", null)]
    [InlineData("double", "10", "10.0")]
    [InlineData("double", "'0.1'", "0.1")]
    [InlineData("double", "9007199254740993", null)]
    [InlineData("double", "'1e999'", null)]
    [InlineData("float", "0.5", "0.5")]
    [InlineData("float", "0.123456789012", null)]
    [InlineData("decimal(5,2)", "1.5", "1.50")]
    [InlineData("decimal(5,2)", "1.555", null)]
    [InlineData("decimal(5,2)", "1000", null)]
    [InlineData("boolean", "'TRUE'", "true")]
    [InlineData("boolean", "2", null)]
    [InlineData("date", "'2025-01-31'", "2025-01-31")]
    [InlineData("date", "'2025-01-31 10:00:00'", null)]
    [InlineData("timestamp", "'2025-01-31T10:00:00+01:00'", "2025-01-31 09:00:00+00")]
    [InlineData("timestamp", "86400", "1970-01-02 00:00:00+00")]
    [InlineData("string", "{'a':[1]}", "{\"a\":[1]}")]
    [InlineData("map<string,bigint>", "{'a':1}", "{a=1}")]
    [InlineData("array<double>", "[1]", "[1.0]")]
    [InlineData("struct<a:bigint>", "5", null)]
    public async Task A_value_takes_the_tables_type_only_without_loss(string type, string json, string? expected)
    {
        _bench.Options = $"{{'schema': 'id bigint, v {type}, _rescued_data string'}}";
        await _bench.RunAsync("{'id':0}");
        _bench.Options = "{}";

        var result = await _bench.RunAsync($"{{'id':1,'v':{json}}}");

        Assert.Equal([expected], DuckDb.Texts($"SELECT v::VARCHAR FROM {_bench.Scan} WHERE id = 1"));
        Assert.Equal(
            [expected is null ? JobBench.Json($"{{'v':{json}}}") : null],
            DuckDb.Texts($"SELECT _rescued_data FROM {_bench.Scan} WHERE id = 1")
        );
        Assert.Equal(expected is null ? 1 : 0, result.Records.Rescued);
    }

    [Theory]
    [InlineData("addNewColumns")]
    [InlineData("rescue")]
    [InlineData("fail")]
    public async Task A_stream_gives_the_same_table_as_the_reader_does_alone(string evolution)
    {
        using JobBench alone = new("[]");
        _bench.Target = alone.Target = $"{Table} 'schemaEvolutionMode': '{evolution}',";
        string[] stream =
        [
            "{'id':1,'User-Name':'a','e':1,'E':2,'s':{'z':1,'later':null},'list':[{'A b':1}],'none':[]}",
            "{'id':2,'USER-NAME':'b','E':3,'s':{'z':'x'},'unknown':null}",
            "{'id':3,'s':{'a':true,'later':[1]},'list':[{'A b':2},{'c':'new'}],'none':[1]}",
            "{'id':4,'s':{'z':4}}\n{'id':5,'s':7}\nbroken",
        ];
        foreach (string text in stream)
        {
            var (expected, actual) = (await alone.RunAsync(text), await _bench.RunAsync(text));
            Assert.Equal((expected.Records, expected.Failures.Count), (actual.Records, actual.Failures.Count));
            Assert.Equal(expected.Schema, actual.Schema);
        }

        Assert.Equal(
            alone.Rows("id, user_name, e, e_1, s.z, list[1].a_b"),
            _bench.Rows("id, user_name, e, e_1, s.z, list[1].a_b")
        );
        Assert.Equal(
            "{'id':2,'user_name':'b','e':null,'e_1':3,'_rescued_data':'{'s.z':'x'}'}",
            _bench.Rows("id, user_name, e, e_1, _rescued_data")[1]
        );
    }

    [Fact]
    public async Task What_the_reader_and_the_fit_rescue_is_merged_and_counted_once()
    {
        await _bench.RunAsync("{'id':1,'items':[{'n':1}]}");
        _bench.Options = "{'schemaHints': 'h bigint'}";

        var result = await _bench.RunAsync("{'id':2,'h':'x','items':[{'n':1},{'n':1.5}]}\n{'id':3}");

        Assert.Equal("{'_rescued_data':'{'h':'x','items[1].n':1.5}'}", _bench.Rows("_rescued_data")[1]);
        Assert.Equal((2, 1), (result.Records.Rows, result.Records.Rescued));
    }

    [Fact]
    public async Task Late_fields_types_and_rescues_neither_lose_nor_double_a_row()
    {
        _bench.Budget = MemoryBudget.FromMegabytes(256);
        await _bench.RunAsync("{'id':-1,'n':1}");
        string Row(int id) =>
            id switch
            {
                50_000 => $"{{'id':{id},'added':{{'a':1}}}}",
                70_000 => $"{{'id':{id},'late':2}}",
                99_000 => $"{{'id':{id},'n':0.5}}",
                _ => $"{{'id':{id},'n':{id},'late':null,'pad':'{id:x20}'}}",
            };

        var result = await _bench.RunAsync(string.Join('\n', Enumerable.Range(0, 100_000).Select(Row)));

        Assert.Equal((100_000, 1), (result.Records.Rows, result.Records.Rescued));
        Assert.Equal(
            ["[100001, 100001, 99997, 1, 2, 1]"],
            DuckDb.Texts(
                "SELECT [count(*), count(DISTINCT id), count_if(n = id), sum(added.a), sum(late), "
                    + $"count(_rescued_data)]::VARCHAR FROM {_bench.Scan}"
            )
        );
    }

    [Fact]
    public async Task A_stray_fraction_does_not_round_the_whole_numbers_beside_it()
    {
        await _bench.RunAsync("{'id':1,'n':1,'s':'x'}");

        await _bench.RunAsync("{'id':2,'n':9007199254740993,'s':10}\n{'id':3,'n':0.5,'s':0.5}");

        Assert.Equal(
            ["{'n':1,'s':'x'}", "{'n':9007199254740993,'s':'10'}", "{'n':null,'s':'0.5'}"],
            _bench.Rows("n, s")
        );
    }

    [Fact]
    public async Task Fail_fast_fails_only_the_object_with_the_misfit()
    {
        _bench.Options = "{'mode': 'FAILFAST'}";
        await _bench.RunAsync("{'id':1}");

        var result = await _bench.RunAsync("{'id':2}", "{'id':'x'}");

        Assert.EndsWith(
            "002.json: line 1: field id: expected bigint, found \"x\"",
            Assert.Single(result.Failures).Message
        );
        Assert.Equal(["{'id':1}", "{'id':2}"], _bench.Rows());
    }
}
