using Gluelet.Tables;
using Gluelet.Tests.Simulation;
using Gluelet.Tests.Transforms;
using Gluelet.Types;

namespace Gluelet.Tests.Values;

/// <summary>The rules of docs/values.md, a case each.</summary>
public sealed class ValueRuleTests : IDisposable
{
    private const string Rescued = "rescued";
    private const string Table = "'database': 'd', 'table_name': 't',";

    private readonly JobBench _bench = new("[]") { Target = Table };

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData("schemaHints", "decimal(12,2)", "'12,50'", Rescued)]
    [InlineData("schemaHints", "decimal(12,2)", "'12,500.25'", "12500.25")]
    [InlineData("schemaHints", "decimal(5,2)", "1.555", "1.56")]
    [InlineData("schemaHints", "bigint", "'12'", "12")]
    [InlineData("schemaHints", "bigint", "10.5", Rescued)]
    [InlineData("schemaHints", "float", "3.14159265358979", "3.1415927")]
    [InlineData("schemaHints", "date", "'20260301'", "2026-03-01")]
    [InlineData("schemaHints", "date", "20260301", "2026-03-01")]
    [InlineData("schemaHints", "date", "'2026-03-02T23:30:00'", "2026-03-02")]
    [InlineData("schemaHints", "timestamp", "1772323201123", Rescued)]
    [InlineData("schemaHints", "array<bigint>", "7", "[7]")]
    [InlineData("schema", "bigint", "'12'", Rescued)]
    [InlineData("schema", "bigint", "4.0", Rescued)]
    [InlineData("schema", "double", "9007199254740993", "9007199254740992.0")]
    [InlineData("schema", "float", "1e300", Rescued)]
    [InlineData("schema", "decimal(5,2)", "'1,5'", Rescued)]
    [InlineData("schema", "date", "'10115'", Rescued)]
    [InlineData("schema", "array<bigint>", "7", Rescued)]
    public async Task A_type_that_the_job_names_has_one_rule_for_a_new_table_and_an_old_one(
        string option,
        string type,
        string json,
        string expected
    )
    {
        _bench.Options = $"{{'{option}': 'id bigint, v {type}'}}";
        await _bench.RunAsync($"{{'id':1,'v':{json}}}");
        var result = await _bench.RunAsync($"{{'id':2,'v':{json}}}");

        Assert.Equal([expected, expected], DuckDb.Texts($"SELECT ifnull(v::VARCHAR, '{Rescued}') FROM {_bench.Scan}"));
        Assert.Equal(expected is Rescued ? 1 : 0, result.Records.Rescued);
    }

    [Theory]
    [InlineData("yyyy-MM-DD", "2026-03-15", Rescued)]
    [InlineData("yyyy-DDD", "2026-074", "2026-03-15")]
    [InlineData("EEE dd MMM yyyy", "Sun 15 Mar 2026", "2026-03-15")]
    [InlineData("EEE dd MMM yyyy", "Mon 15 Mar 2026", Rescued)]
    public async Task The_fields_of_a_date_must_agree(string pattern, string text, string expected)
    {
        _bench.Options = $"{{'schema': 'v date', 'dateFormat': '{pattern}'}}";
        await _bench.RunAsync($"{{'v':'{text}'}}");
        Assert.Equal([expected], DuckDb.Texts($"SELECT ifnull(v::VARCHAR, '{Rescued}') FROM {_bench.Scan}"));
    }

    [Fact]
    public async Task Inference_takes_no_bare_digits_for_a_time_and_rounds_no_integer()
    {
        _bench.Options = "{'inferTimestamp': true}";
        var result = await _bench.RunAsync(
            "{'id':1,'at':'2026-03-01T00:00:00Z','v':0.5,'zip':'7011'}\n{'id':2,'v':1610521604143693813,'zip':'20260301'}"
        );

        Assert.Equal("struct<at:timestamp,id:bigint,v:double,zip:string,_rescued_data:string>", $"{result.Schema}");
        Assert.Equal("{'v':null,'_rescued_data':'{'v':1610521604143693813}'}", _bench.Rows("v, _rescued_data")[1]);
    }

    [Fact]
    public async Task A_lone_object_joins_an_array_and_may_grow_it()
    {
        await _bench.RunAsync("{'id':1,'l':[{'n':1}]}");
        await _bench.RunAsync("{'id':2,'l':{'n':'x','m':2}}");
        Assert.Equal("{'l':[{'n':null,'m':2}],'_rescued_data':'{'l[0].n':'x'}'}", _bench.Rows("l, _rescued_data")[1]);
    }

    [Theory]
    [InlineData("json", "[]", "{'id':1,'off %':1}", "{'id':2,'off $':20}", "{'id':3,'OFF $':30,'off %':3}")]
    [InlineData("json", "[]", "{'id':1,'off__':1}", "{'id':2,'off $':20}", "{'id':3,'off $':30,'OFF__':3}")]
    [InlineData("json", "[]", "{'id':1,'off %':1}", "{'id':2,'off__':20}", "{'id':3,'off__':30,'off %':3}")]
    [InlineData(
        "json",
        "[{'type':'flatten'}]",
        "{'id':1,'off':{'_':1}}",
        "{'id':2,'off__':20}",
        "{'id':3,'off__':30,'off':{'_':3}}"
    )]
    [InlineData("csv", "[]", "id,off %\n1,1", "id,off $\n2,20", "id,OFF $,off %\n3,30,3")]
    public async Task A_column_belongs_to_one_source_key(string format, string transforms, params string[] drops)
    {
        (_bench.Format, _bench.Transforms) = (format, transforms);
        _bench.Options = format == "csv" ? "{'header': true, 'inferSchema': true}" : "{}";
        foreach (string drop in drops)
            await _bench.RunAsync(drop);

        Assert.Equal(
            ["1 -", "- 20", "3 30"],
            DuckDb.Texts(
                $"SELECT ifnull(off__::TEXT, '-') || ' ' || ifnull(off___1::TEXT, '-') FROM {_bench.Scan} ORDER BY id"
            )
        );
    }

    [Fact]
    public void Writers_that_race_with_two_keys_for_one_name_do_not_share_the_column()
    {
        var target = World.JobOf().Target;
        StructType basis = new([new("id", DataType.Int)]);
        StructType With(string key) => new([.. basis.Fields, new("off__", DataType.Int) { Spelling = key }]);

        Assert.Null(SchemaAgreement.Grown(target, current: With("off %"), basis, rows: With("off $")));
        Assert.Equal(With("off %"), SchemaAgreement.Grown(target, current: With("off %"), basis, rows: With("OFF %")));
    }

    [Theory]
    [InlineData("[]")]
    [InlineData("[{'type': 'drop', 'paths': ['absent']}]")]
    public async Task Of_a_repeated_key_that_has_no_column_the_last_value_is_rescued(string transforms)
    {
        await _bench.RunAsync("{'id':1}");
        (_bench.Target, _bench.Transforms) = (Table + "'schemaEvolutionMode': 'rescue',", transforms);

        await _bench.RunAsync("{'id':2,'b':1,'b':2,'c':3,'c':null}");

        Assert.Equal("{'_rescued_data':'{'b':2}'}", _bench.Rows("_rescued_data")[1]);
    }

    [Theory]
    [InlineData("{'type': 'resolve_choice', 'choice': 'make_struct'}")]
    [InlineData("{'type': 'partition_columns', 'path': 'v', 'unit': 'seconds'}")]
    [InlineData("{'type': 'sql', 'query': 'SELECT * FROM input ORDER BY id'}")]
    public async Task A_step_that_leaves_a_field_as_it_is_keeps_its_source_text(string transform)
    {
        await _bench.RunAsync("{'id':1,'v':'text'}");
        _bench.Transforms = $"[{transform}]";

        await _bench.RunAsync("{'id':2,'v':1700000000.10}");

        Assert.Equal("{'v':'1700000000.10'}", _bench.Rows("v")[1]);
    }

    [Theory]
    [InlineData("timestampFormat", "yyyy-MM-dd HH:mm:ss.SSSSSSSSS", "2026-03-15 10:30:00.123456789")]
    [InlineData("dateFormat", "dd/MM/yyyy HH:mm", "15/03/2026 10:30")]
    public async Task A_pattern_gives_inference_no_right_to_cut_a_time(string option, string pattern, string text)
    {
        (_bench.Format, _bench.Options) = ("csv", $"{{'header': true, 'inferSchema': true, '{option}': '{pattern}'}}");

        await _bench.RunAsync($"id,v\n1,{text}");

        Assert.Equal([$"{{'v':'{text}'}}"], _bench.Rows("v"));
    }

    [Fact]
    public async Task A_name_that_the_job_gives_means_the_column_of_that_name()
    {
        await _bench.RunAsync("{'id':1,'Unit Price':1}");
        _bench.Transforms = "[{'type': 'rename', 'old_name': 'price', 'new_name': 'unit_price'}]";
        await _bench.RunAsync("{'id':2,'price':2}");
        Assert.Equal(["{'id':1,'unit_price':1}", "{'id':2,'unit_price':2}"], _bench.Rows());
    }

    [Fact]
    public async Task A_cast_takes_a_whole_number_among_fractions_with_all_its_digits()
    {
        _bench.Transforms = "[{'type': 'apply_mapping', 'mappings': [['id', 'id'], ['v', 'n', 'bigint'], ['v', 'v']]}]";
        await _bench.RunAsync("{'id':1,'v':9007199254740993}\n{'id':2,'v':0.5}");
        Assert.Equal(
            "{'n':9007199254740993,'v':null,'_rescued_data':'{'v':9007199254740993}'}",
            _bench.Rows("n, v, _rescued_data")[0]
        );
    }
}
