namespace Gluelet.Tests.Transforms;

public sealed class NestedPathTests
{
    private const string Table = "'database': 'd', 'table_name': 't',";

    [Theory]
    [InlineData("['id','d.*']", "'d':{'n':2,'s':{'x':1}}", "'n':2,'s':{'x':1}")]
    [InlineData("['id','d.s.*','d.n']", "'d':{'n':2,'s':{'x':1}}", "'x':1,'d':{'n':2}")]
    [InlineData("['id','*']", "'a':2,'*':3", "'_':3,'a':2")]
    [InlineData("['id','`*`']", "'a':2,'*':3", "'_':3")]
    [InlineData("['id','d.*']", "'d':{'ID':2,'_rescued_data':3}", "'d__rescued_data':3,'d_id':2")]
    [InlineData("['id','a.*','b.*']", "'a':{'x':1},'b':{'x':2,'y':3}", "'x':1,'b_x':2,'y':3")]
    [InlineData("['id','*','d.*']", "'n':1,'d':{'n':2,'m':3}", "'d':{'m':3,'n':2},'n':1,'m':3,'d_n':2")]
    [InlineData("['id','l[].*']", "'l':[{'n':1}]", "'l':[{'n':1}]")]
    [InlineData("['id','l[].n','l[].p.*']", "'l':[{'n':1,'p':{'n':2,'x':3}},null]", "'l':[{'n':1,'p_n':2,'x':3},null]")]
    public Task A_star_selects_the_fields_of_a_struct(string paths, string input, string output) =>
        ExpectAsync($"{{'type':'select','paths':{paths}}}", input, output);

    [Theory]
    [InlineData("'a':{'x':1}", "'b':{'x':2}", "{'id':1,'x':1,'x_1':null}", "{'id':2,'x':null,'x_1':2}")]
    [InlineData("'b':{'x':1}", "'a':{'x':2}", "{'id':1,'x':1,'x_1':null}", "{'id':2,'x':null,'x_1':2}")]
    [InlineData("'b':{'x':1}", "'a':{'x':2},'b':{'x':3}", "{'id':1,'x':1,'x_1':null}", "{'id':2,'x':3,'x_1':2}")]
    public async Task Fields_of_one_name_from_two_stars_never_share_a_column(
        string first,
        string second,
        params string[] rows
    )
    {
        using JobBench bench = new("[{'type':'select','paths':['id','a.*','b.*']}]") { Target = Table };

        await bench.RunAsync($"{{'id':1,{first}}}");
        await bench.RunAsync($"{{'id':2,{second}}}");

        Assert.Equal(rows, bench.Rows());
    }

    [Fact]
    public async Task A_clash_of_stars_that_shows_late_in_an_object_keeps_the_fields_apart()
    {
        using JobBench bench = new("[{'type':'select','paths':['a.*','b.*']}]") { Target = Table };

        await bench.RunAsync(string.Concat(Enumerable.Repeat("{'b':{'x':1}}\n", 200_000)) + "{'a':{'x':2}}");

        Assert.Equal(["{'x':2,'b_x':null}", "{'x':null,'b_x':1}"], bench.Rows("DISTINCT *", "x NULLS LAST"));
    }

    [Theory]
    [InlineData(
        "{'type':'rename','old_name':'l[].p.s','new_name':'l[].s'}",
        "'l':[{'p':{'s':'a','n':1}},null,{}]",
        "'l':[{'p':{'n':1},'s':'a'},null,{'p':null,'s':null}]"
    )]
    [InlineData(
        "{'type':'rename','old_name':'l.s','new_name':'l.p.s'}",
        "'l':[[{'s':1}],[]]",
        "'l':[[{'p':{'s':1}}],[]]"
    )]
    [InlineData(
        "{'type':'rename','old_name':'l[].m[].s','new_name':'l[].all'}",
        "'l':[{'m':[{'s':1},{'s':2}]}]",
        "'l':[{'all':[1,2]}]"
    )]
    [InlineData("{'type':'rename','old_name':'l[].p.s','new_name':'l[].p'}", "'l':[{'p':{'s':1}}]", "'l':[{'p':1}]")]
    [InlineData("{'type':'drop','paths':['l[].p.s']}", "'l':[{'p':{'s':1},'n':2}]", "'l':[{'n':2}]")]
    [InlineData(
        "{'type':'resolve_choice','specs':[['l[].x','cast:int']]}",
        "'l':[{'x':'1'},{'x':2}]",
        "'l':[{'x':1},{'x':2}]"
    )]
    [InlineData(
        "{'type':'apply_mapping','mappings':[['id','id'],['l[].x','m[].y','int'],['l[].k[].a','m[].j[].b']]}",
        "'l':[{'x':'1','k':[{'a':2}],'z':0},null,{'x':'no'}]",
        "'m':[{'y':1,'j':[{'b':2}]},null,{'y':null,'j':null}],'_rescued_data':'{'l[2].x':'no'}'"
    )]
    [InlineData(
        "{'type':'apply_mapping','mappings':[['id','id'],['l[].x','xs','int'],['t[]','t[]','int']]}",
        "'l':[{'x':'1'}],'t':['2']",
        "'xs':[1],'t':[2]"
    )]
    [InlineData(
        "{'type':'from_json','path':'l[].b','schema':'array<int>','alias':'l[].p'}",
        "'l':[{'b':'[1]'},null,{'b':'no'}]",
        "'l':[{'b':'[1]','p':[1]},null,{'b':'no','p':null}],'_rescued_data':'{'l[2].b':'no'}'"
    )]
    [InlineData("{'type':'from_json','path':'l[]'}", "'l':['[1]','[2]']", "'l':[[1],[2]]")]
    [InlineData(
        "{'type':'get_json_object','path':'l[].b','jsonPath':'$[0]','alias':'l[].p'}",
        "'l':[{'b':'[1]'},{}]",
        "'l':[{'b':'[1]','p':'1'},{'b':null,'p':null}]"
    )]
    public Task A_path_reaches_into_arrays(string transform, string input, string output) =>
        ExpectAsync(transform, input, output);

    [Theory]
    [InlineData("{'type':'rename','old_name':'l[].p.s','new_name':'l[].s'}")]
    [InlineData("{'type':'select','paths':['id','l[].p.*']}")]
    [InlineData("{'type':'apply_mapping','mappings':[['id','id'],['l[].p.s','l[].s']]}")]
    public async Task A_field_that_moves_within_an_array_is_converted_once(string transform)
    {
        using JobBench bench = new($"[{transform}]") { Target = Table };

        await bench.RunAsync("{'id':1,'l':[{'p':{'s':'a'}}]}");
        await bench.RunAsync("{'id':2,'l':[{'p':{'s':1.50}}]}");

        Assert.Equal("{'id':2,'l':[{'s':'1.50'}]}", bench.Rows()[1]);
    }

    [Theory]
    [InlineData("{'type':'explode','path':'d.items'}", "'d':{'items':[1]}", "'items':1")]
    [InlineData("{'type':'explode','path':'d.e.d'}", "'d':{'e':{'d':[1]}},'s':2", "'s':2,'d':1")]
    [InlineData(
        "{'type':'drop','paths':['l[].p.x','m[].x']}",
        "'l':[{'p':{'x':1},'n':2}],'m':[{'x':1}]",
        "'l':[{'n':2}]"
    )]
    public async Task A_struct_that_is_left_empty_does_not_reach_a_query(string transform, string input, string output)
    {
        await ExpectAsync(transform, input, output);
        await ExpectAsync($"{transform},{{'type':'sql','query':'SELECT * FROM input'}}", input, output);
    }

    [Fact]
    public Task Rows_with_no_field_left_still_reach_a_query() =>
        ExpectAsync(
            "{'type':'drop','paths':['id','d.x']},{'type':'sql','query':'SELECT count(*) AS id FROM input'}",
            "'d':{'x':1}",
            output: null
        );

    [Theory]
    [InlineData("'meta':{'source':'a'}", "'meta':{'source':1.50}", "a", "1.50")]
    [InlineData("'meta.source':'a'", "'meta.source':'b','meta':5", "a", "b")]
    [InlineData("'meta_source':'a'", "'meta_source':'b'", "a", "b")]
    [InlineData("'meta.source':'a','meta':{'source':'x'}", "'meta':{'source':'b'}", "a", "b")]
    [InlineData("'meta':{'source':'a'},'meta_source':'x'", "'meta':{'source':'b'},'meta_source':'y'", "a", "b")]
    [InlineData("'meta':null", "'META':{'Source':'b'}", "__HIVE_DEFAULT_PARTITION__", "b")]
    public async Task A_partition_key_may_be_a_path(string first, string second, params string[] values)
    {
        using JobBench bench = new("[]") { Target = Table, PartitionKeys = "['meta.source']" };

        await bench.RunAsync($"{{'id':1,{first}}}");
        var result = await bench.RunAsync($"{{'id':2,{second}}}");

        Assert.Empty(result.Warnings);
        Assert.Equal(
            values.Select(value => $"meta_source={value}").Order(),
            DuckDb.DataFiles(bench.Out).Select(file => Path.GetFileName(Path.GetDirectoryName(file))).Order()
        );
    }

    private static async Task ExpectAsync(string transforms, string input, string output)
    {
        using JobBench bench = new($"[{transforms}]") { Target = Table };

        var result = await bench.RunAsync($"{{'id':1,{input}}}");

        Assert.Empty(result.Failures.Select(failure => failure.Message));
        Assert.Equal([output is null ? "{'id':1}" : $"{{'id':1,{output}}}"], bench.Rows());
    }
}
