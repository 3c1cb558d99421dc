using Gluelet.Execution;

namespace Gluelet.Tests.Transforms;

public sealed class TransformTests
{
    private const string Table = "'database': 'd', 'table_name': 't',";

    [Theory]
    [InlineData("{'type':'select','paths':['id','v.a']}", "{'a':1,'b':2}", "v:struct<a:bigint>")]
    [InlineData("{'type':'drop','paths':['v.b']}", "{'a':1,'b':2}", "v:struct<a:bigint>")]
    [InlineData("{'type':'RenameField','old_name':'v','new_name':'w'}", "1", "w:bigint")]
    [InlineData("{'type':'rename','old_name':'v.a','new_name':'w'}", "{'a':1}", "w:bigint")]
    [InlineData(
        "{'type':'ApplyMapping','mappings':[['id','id'],['v.a','long','w','int'],['v.b','array','x','array']]}",
        "{'a':1,'b':[1]}",
        "w:int,x:array<bigint>"
    )]
    [InlineData("{'type':'ResolveChoice','specs':[['v','make_cols']]}", "1", "v_long:bigint")]
    [InlineData("{'type':'ResolveChoice','specs':[['v','make_struct']]}", "1", "v:struct<long:bigint>")]
    [InlineData("{'type':'ResolveChoice','specs':[['v','project:int']]}", "1", "v:int")]
    [InlineData("{'type':'ResolveChoice','specs':[['v[]','cast:double']]}", "[1,'2']", "v:array<double>")]
    [InlineData("{'type':'select','paths':['id','v.*']}", "{'a':1}", "a:bigint")]
    [InlineData("{'type':'from_json','path':'v'}", "'[1]'", "v:array<bigint>")]
    [InlineData(
        "{'type':'from_json','path':'v[].a','alias':'v[].b'}",
        "[{'a':'[1]'}]",
        "v:array<struct<a:string,b:array<bigint>>>"
    )]
    [InlineData(
        "{'type':'get_json_object','path':'v[].a','jsonPath':'$[0]','alias':'w'}",
        "[{'a':'[1]'}]",
        "v:array<struct<a:string>>,w:array<string>"
    )]
    [InlineData(
        "{'type':'rename','old_name':'v[].p.a','new_name':'v[].a'}",
        "[{'p':{'a':1}}]",
        "v:array<struct<a:bigint>>"
    )]
    [InlineData(
        "{'type':'apply_mapping','mappings':[['id','id'],['v[].a','w[].b','int']]}",
        "[{'a':1}]",
        "w:array<struct<b:int>>"
    )]
    [InlineData("{'type':'flatten'}", "{'a':1}", "v_a:bigint")]
    [InlineData("{'type':'posexplode_outer','path':'v'}", "[{'a':1}]", "pos:int,v:struct<a:bigint>")]
    [InlineData("{'type':'from_json','path':'v','schema':'array<int>'}", "'[1]'", "v:array<int>")]
    [InlineData(
        "{'type':'get_json_object','path':'v','jsonPath':'$..a','alias':'w'}",
        "{'a':1}",
        "w:string,v:struct<a:bigint>"
    )]
    [InlineData(
        "{'type':'partition_columns','path':'v','unit':'micros','columns':['date']}",
        "1",
        "date:date,v:bigint"
    )]
    public async Task A_missing_or_null_field_neither_fails_nor_fixes_a_type(
        string transform,
        string value,
        string columns
    )
    {
        using JobBench bench = new($"[{transform}]") { Target = Table };

        var missing = await bench.RunAsync("{'id':1}");
        var empty = await bench.RunAsync("{'id':2,'v':null}");
        var full = await bench.RunAsync($"{{'id':3,'v':{value}}}");

        Assert.Equal(
            !transform.Contains("flatten"),
            missing.Warnings.Any(warning => warning.Contains("matches no field"))
        );
        Assert.Empty(empty.Warnings.Concat(full.Warnings));
        Assert.Equal($"struct<id:bigint,{columns}>", full.Schema.ToString());
        Assert.Equal(3, bench.Rows("id").Count);
    }

    [Theory]
    [InlineData(
        "{'type':'explode','path':'v'}",
        "[1]",
        "5",
        "transforms[0] (explode): field v: expected an array or a map, found bigint"
    )]
    [InlineData(
        "{'type':'explode_outer','path':'v.w'}",
        "{'w':[1]}",
        "[{'w':[1]}]",
        "field v[].w is inside another array"
    )]
    [InlineData(
        "{'type':'select','paths':['id','v.a']}",
        "{'a':1}",
        "'x'",
        "field v: expected a struct on the way to v.a, found string"
    )]
    [InlineData(
        "{'type':'rename','old_name':'id','new_name':'v'},{'type':'rename','old_name':'v','new_name':'id'}",
        "null",
        "1",
        "there is a field v already"
    )]
    [InlineData(
        "{'type':'partition_columns','path':'v'}",
        "'2025-01-01'",
        "[1]",
        "expected a timestamp, a date, text or a number",
        false
    )]
    public async Task An_object_of_the_wrong_shape_fails_alone(
        string transforms,
        string good,
        string bad,
        string message,
        bool together = true
    )
    {
        using JobBench bench = new($"[{transforms}]");
        string[] objects = [$"{{'id':1,'v':{good}}}", $"{{'id':2,'v':{bad}}}"];
        if (!together)
            await bench.RunAsync(objects[0]);

        var failure = Assert.Single((await bench.RunAsync(together ? objects : objects[1..])).Failures);

        Assert.Contains("001.json: ", failure.Message);
        Assert.Contains(message, failure.Message);
        Assert.Equal(["{'id':1}"], bench.Rows("id"));
    }

    [Theory]
    [InlineData("{'type':'select','paths':['id']}")]
    [InlineData("{'type':'apply_mapping','mappings':[['id','long','id','long']]}")]
    [InlineData("{'type':'explode','path':'tags'}")]
    public async Task Corrupt_and_rescued_records_survive_under_their_own_column_names(string transform)
    {
        using JobBench bench = new($"[{transform}]")
        {
            Options =
                "{'schemaHints': 'tags array<int>', 'columnNameOfCorruptRecord': 'bad', 'rescuedDataColumn': 'kept'}",
        };

        await bench.RunAsync("{'id':1,'tags':'x'}\nbroken");

        Assert.Equal(["{'bad':null,'kept':'{'tags':'x'}'}", "{'bad':'broken','kept':null}"], bench.Rows("bad, kept"));
    }

    [Fact]
    public async Task Only_a_path_that_no_object_of_the_run_has_is_warned_of()
    {
        using JobBench bench = new("[{'type':'drop','paths':['rare','never']}]") { Grouping = "none" };

        var result = await bench.RunAsync("{'id':1}", "{'id':2,'rare':1}", "{'id':3}");

        Assert.Equal(["transforms[0] (drop): never matches no field in the objects read"], result.Warnings);
    }

    [Fact]
    public async Task Choices_are_kept_through_earlier_steps_and_found_late()
    {
        using JobBench bench = new(
            "[{'type':'explode','path':'a'},{'type':'flatten','separator':'_'},{'type':'resolve_choice','choice':'make_cols'}]"
        );
        string many = string.Concat(Enumerable.Repeat("{'id':0,'a':[{'v':'1'}]}\n", 60_000));

        await bench.RunAsync(many + "{'id':1,'a':[{'v':9007199254740993},{'v':0.5},{'v':[1,true]},{'v':{}}]}");

        Assert.Equal(["60000"], DuckDb.Texts($"SELECT count(*) FROM {bench.Scan} WHERE a_v_string = '1'"));
        Assert.Equal(
            [
                "{'l':9007199254740993,'d':0.5,'a':[{'boolean':null,'long':1},{'boolean':true,'long':null}],'r':'{\\\"a_v\\\":\\\"{}\\\"}'}".Replace(
                    '\'',
                    '"'
                ),
            ],
            DuckDb.Rows(
                "SELECT max(a_v_long) l, max(a_v_double) d, any_value(a_v_array) a, "
                    + $"max(_rescued_data) r FROM {bench.Scan}"
            )
        );
    }

    [Fact]
    public async Task An_explosion_far_larger_than_its_input_keeps_every_row_in_order()
    {
        using JobBench bench = new("[{'type':'posexplode','path':'a'},{'type':'explode','path':'b'}]")
        {
            Budget = MemoryBudget.FromMegabytes(128),
        };

        var result = await bench.RunAsync(
            $"{{'pad':'{new string('x', 20_000)}','b':[0,1,2],'a':[{string.Join(',', Enumerable.Range(0, 2000))}]}}"
        );

        Assert.Equal(6000, result.Records.Rows);
        Assert.Equal(
            Enumerable.Range(0, 6000).Select(i => $"{i}"),
            DuckDb.Texts($"SELECT 3 * a + b FROM {bench.Scan} WHERE pos = a AND length(pad) = 20000")
        );
    }

    [Fact]
    public async Task Exploding_random_rows_agrees_with_DuckDB()
    {
        Random random = new(7);
        string Maybe(Func<string> value) => random.Next(4) == 0 ? "null" : value();
        string List(Func<string> element) =>
            Maybe(() => $"[{string.Join(',', Enumerable.Range(0, random.Next(4)).Select(_ => Maybe(element)))}]");
        string Item() =>
            $"{{'b':{Maybe(() => random.Next(2) == 0 ? "true" : "false")},'l':{List(() => $"'{random.Next(1000)}'")},'m':{Maybe(() => $"{{'k{random.Next(3)}':{random.Next()}}}")}}}";
        string input = string.Join(
            '\n',
            Enumerable
                .Range(0, 500)
                .Select(id => $"{{'id':{id},'s':{Maybe(() => $"{{'items':{List(Item)},'x':1.5}}")},'o':{Maybe(Item)}}}")
        );
        const string Options = "{'schemaHints': 's.items.element.m map<string,int>, o.m map<string,decimal(20,2)>'}";
        using JobBench plain = new("[]") { Options = Options },
            exploded = new("[{'type':'posexplode','path':'s.items','alias':'item'}]") { Options = Options };

        await plain.RunAsync(input);
        await exploded.RunAsync(input);

        var expected = plain.Rows(
            "id, o, s.x, generate_subscripts(s.items, 1) - 1 pos, unnest(s.items) item",
            "id, pos"
        );
        Assert.True(expected.Count > 300);
        Assert.Equal(expected, exploded.Rows("id, o, s.x, pos, item", "id, pos"));
    }

    [Fact]
    public async Task A_map_explodes_into_keys_and_values()
    {
        using JobBench bench = new("[{'type':'explode','path':'m'}]")
        {
            Options = "{'schemaHints': 'm map<string,int>'}",
        };

        await bench.RunAsync("{'m':{'a':1,'b':null}}");

        Assert.Equal(["{'key':'a','value':1}", "{'key':'b','value':null}"], bench.Rows(order: "key"));
    }

    [Fact]
    public async Task From_json_rescues_only_the_part_that_does_not_fit()
    {
        using JobBench bench = new("[{'type':'from_json','path':'e[].body','schema':'n int, m int'}]");
        bench.Put(
            "a.json",
            """{"id":1,"e":[{"body":" "},{"body":"{\"n\":\"x\",\"m\":2,\"other\":1}"},{"body":"{\"n\":1} x"}]}"""
        );

        await bench.RunAsync();

        Assert.Equal(
            ["""[NULL, {'n': NULL, 'm': 2}, NULL]"""],
            DuckDb.Texts($"SELECT [x.body FOR x IN e]::VARCHAR FROM {bench.Scan}")
        );
        Assert.Equal(
            ["""{"e[2].body":"{\"n\":1} x","e[1].body.n":"x"}"""],
            DuckDb.Texts($"SELECT _rescued_data FROM {bench.Scan}")
        );
    }

    [Theory]
    [InlineData("'path':'t'", "a", "'2024-12-31T23:30:00-01:00'", "date=2025-01-01/hour=0")]
    [InlineData("'path':'t','timeZone':'America/New_York'", "a", "'2025-03-09T07:00:00Z'", "date=2025-03-09/hour=3")]
    [InlineData("'path':'t','timeZone':'Asia/Seoul'", "a", "'2025-01-31 23:00:00'", "date=2025-01-31/hour=23")]
    [InlineData("'path':'t','timestampFormat':'dd/MM/yyyy HH:mm'", "a", "'31/01/2025 05:00'", "date=2025-01-31/hour=5")]
    [InlineData("'path':'t','unit':'seconds'", "a", "-0.5", "date=1969-12-31/hour=23")]
    [InlineData("'path':'t','unit':'millis'", "a", "'1738364400000'", "date=2025-01-31/hour=23")]
    [InlineData(
        "'path':'t','unit':'seconds'",
        "a",
        "1738364400000",
        "date=__HIVE_DEFAULT_PARTITION__/hour=__HIVE_DEFAULT_PARTITION__"
    )]
    [InlineData(
        "'fromKey':true,'timeZone':'Asia/Seoul','sourceTimeZone':'UTC'",
        "2025/01/31/23/a",
        "0",
        "date=2025-02-01/hour=8"
    )]
    [InlineData("'path':'t','unit':'nanos'", "a", "1738364400123456789", "date=2025-01-31/hour=23")]
    [InlineData("'path':'t','unit':'nanos'", "a", "'1738367999999999999.9'", "date=2025-01-31/hour=23")]
    [InlineData("'path':'t','unit':'seconds'", "a", "'-0.5'", "date=1969-12-31/hour=23")]
    [InlineData("'path':'t','unit':'auto'", "a", "1738364400.25", "date=2025-01-31/hour=23")]
    [InlineData("'path':'t','unit':'auto'", "a", "1738364400000", "date=2025-01-31/hour=23")]
    [InlineData("'path':'t','unit':'auto'", "a", "'1738364400000000'", "date=2025-01-31/hour=23")]
    [InlineData("'path':'t','unit':'auto'", "a", "'2025-01-31T23:00:00Z'", "date=2025-01-31/hour=23")]
    [InlineData("'fromKey':true", "2015-01-01-5.json.gz.json", "0", "date=2015-01-01/hour=5")]
    [InlineData("'fromKey':true", "2015-01-01-5", "0", "date=2015-01-01/hour=5")]
    [InlineData("'fromKey':true", "dt=20260301/07/a", "0", "date=2026-03-01/hour=7")]
    [InlineData("'fromKey':true", "2026030107/a", "0", "date=2026-03-01/hour=7")]
    [InlineData("'fromKey':true", "trail_20260301T0905Z.json", "0", "date=2026-03-01/hour=9")]
    [InlineData("'fromKey':true", "2025/01/31/23/a-20260301T09.json", "0", "date=2025-01-31/hour=23")]
    [InlineData("'fromKey':true", "2020-01-01/log-2025-01-31T07.json", "0", "date=2025-01-31/hour=7")]
    [InlineData(
        "'keyPattern':'_(?<year>....)(?<month>..)(?<day>..)T(?<hour>..)'",
        "trail_20250131T0905Z.json",
        "0",
        "date=2025-01-31/hour=9"
    )]
    public async Task Partition_columns_name_the_folder(string options, string key, string value, string folder)
    {
        using JobBench bench = new($"[{{'type':'partition_columns','columns':['date','hour'],{options}}}]")
        {
            PartitionKeys = "['date','hour']",
        };
        bench.Put(key, JobBench.Json($"{{'t':{value}}}"));

        var result = await bench.RunAsync();

        Assert.Equal(
            Path.Combine(bench.Out, folder),
            Path.GetDirectoryName(Assert.Single(DuckDb.DataFiles(bench.Out)))
        );
        Assert.Equal(
            folder.Contains("HIVE"),
            result.Warnings.Any(warning => warning.Contains("null partition values"))
        );
    }

    [Theory]
    [InlineData("20260301/a.json", true)]
    [InlineData("orders_20260301.json", true)]
    [InlineData("20261301/a.json", false)]
    [InlineData("12340301/a.json", false)]
    [InlineData("f20260301a.json", false)]
    public async Task Eight_digits_in_a_key_are_a_date_only_if_they_look_it(string key, bool isDate)
    {
        using JobBench bench = new("[{'type':'partition_columns','fromKey':true,'columns':['date']}]");
        bench.Put(key, JobBench.Json("{'id':1}"));

        var result = await bench.RunAsync();

        Assert.Equal(isDate, result.Failures.Count == 0);
        if (isDate)
            Assert.Equal(["{'date':'2026-03-01'}"], bench.Rows("date"));
    }

    [Theory]
    [InlineData("{'type':'explod'}", "Did you mean 'explode'?")]
    [InlineData("{'type':'select','path':['a']}", "transforms[0].path: unknown option. Did you mean 'paths'?")]
    [InlineData("{'type':'drop','paths':['a..b']}", "transforms[0].paths: expected a path")]
    [InlineData("{'type':'flatten','levels':1}", "transforms[0].levels: unknown option")]
    [InlineData("{'type':'apply_mapping','mappings':[['a','long','b','lung']]}", "entry 1: expected a type")]
    [InlineData("{'type':'apply_mapping','mappings':[['a','b'],['c','B.x']]}", "two mappings fill B.x")]
    [InlineData("{'type':'resolve_choice','choice':'cast'}", "expected cast:TYPE")]
    [InlineData("{'type':'from_json','schema':'n int'}", "transforms[0].path: it is required")]
    [InlineData("{'type':'rename','old_name':'a','new_name':'l[].a'}", "l[].a is inside an array that a is not in")]
    [InlineData("{'type':'apply_mapping','mappings':[['a','l[].a']]}", "its source needs a [] too")]
    [InlineData("{'type':'apply_mapping','mappings':[['a[].x','l[].x'],['b[].y','l[].y']]}", "from one array")]
    [InlineData("{'type':'apply_mapping','mappings':[['a[].x','l[].x'],['a[].y','L[].x']]}", "two mappings fill")]
    [InlineData("{'type':'partition_columns','path':'a','fromKey':true}", "give either")]
    [InlineData("{'type':'partition_columns','keyPattern':'('}", "transforms[0].keyPattern: ")]
    public async Task A_wrong_transform_is_refused_with_the_job_file(string transform, string message)
    {
        using JobBench bench = new($"[{transform}]");

        Assert.Contains(message, (await Assert.ThrowsAsync<InvalidJobException>(() => bench.RunAsync())).Message);
    }
}
