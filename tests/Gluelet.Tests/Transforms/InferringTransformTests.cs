using System.Text.Json.Nodes;

namespace Gluelet.Tests.Transforms;

/// <summary>Transforms whose types follow the values: <c>from_json</c> with no schema, and choices in CSV.</summary>
public sealed class InferringTransformTests
{
    private const string Table = "'database': 'd', 'table_name': 't',";
    private const string FromJson = "{'type':'from_json','path':'body'}";

    [Theory]
    [InlineData("json", "{'type':'flatten'},")]
    [InlineData("csv", "")]
    [InlineData("delta", "")]
    public async Task Simplify_ddb_json_is_refused_where_the_reader_cannot_carry_it_out(string format, string before)
    {
        using JobBench bench = new($"[{before}{{'type':'simplify_ddb_json'}}]") { Format = format };

        var refusal = await Assert.ThrowsAsync<InvalidJobException>(() => bench.RunAsync("{'a':{'N':'1'}}"));

        Assert.Contains("it must be the first transform", refusal.Message);
    }

    [Theory]
    [InlineData("{'type':'select','paths':['id','s.a']}")]
    [InlineData("{'type':'apply_mapping','mappings':[['id','id'],['s.a','s.a']]}")]
    public async Task Fields_that_the_first_transform_drops_cannot_spoil_a_row(string transform)
    {
        using JobBench bench = new($"[{transform}]") { Options = "{'mode':'FAILFAST'}" };

        var result = await bench.RunAsync(
            "{'id':1,'n':0.5,'s':{'a':1,'b':{'':1}}}",
            "{'id':2,'n':9007199254740993,'s':{'b':[]}}"
        );

        Assert.Empty(result.Failures);
        Assert.Equal(["{'id':1,'s':{'a':1}}", "{'id':2,'s':{'a':null}}"], bench.Rows());
    }

    [Theory]
    [InlineData("['l[].a','l[].a','string']", "{'l':[{'a':null},{'a':null}]}")]
    [InlineData("['a','a','string']", "{'a':null}")]
    public async Task A_mapping_of_absent_fields_keeps_the_rows_and_elements(string mapping, string row)
    {
        using JobBench bench = new($"[{{'type':'apply_mapping','mappings':[{mapping}]}}]");
        await bench.RunAsync("{'l':[{'n':1},{'n':2}]}");
        Assert.Equal([row], bench.Rows(order: "1"));
    }

    [Fact]
    public async Task From_json_infers_one_type_from_every_chunk_and_object()
    {
        using JobBench bench = new($"[{FromJson}]") { Target = Table };
        bench.Put("a.json", Bodies([.. Enumerable.Repeat("{'n':1}", 100_000), "{'n':1.5,'l':[]}"]));
        bench.Put("b.json", Bodies("{'l':[{'x':true}]}"));

        var result = await bench.RunAsync();

        Assert.Equal("struct<body:struct<l:array<struct<x:boolean>>,n:double>,id:bigint>", result.Schema.ToString());
        Assert.Equal(["{'rows':100002,'n':100001.5}"], bench.Rows("count(*) AS rows, sum(body.n) AS n", "1"));
    }

    [Fact]
    public async Task From_json_follows_the_table_and_rescues_what_does_not_fit()
    {
        using JobBench bench = new($"[{FromJson}]") { Target = Table };
        bench.Put("a.json", Bodies("{'n':1,'s':'a'}", "404", "oops", "null"));
        await bench.RunAsync();
        bench.Put("b.json", Bodies(5, "{'n':'2','s':1.50,'new':true}", "{'n':2.50}"));

        await bench.RunAsync();

        Assert.Equal(
            [
                "{'n':1,'s':'a','new':null,'r':null}",
                "{'n':null,'s':null,'new':null,'r':'{'body':'404'}'}",
                "{'n':null,'s':null,'new':null,'r':'{'body':'oops'}'}",
                "{'n':null,'s':null,'new':null,'r':null}",
                "{'n':2,'s':'1.50','new':true,'r':null}",
                "{'n':null,'s':null,'new':null,'r':'{'body.n':2.50}'}",
            ],
            bench.Rows("body.n, body.s, body.new, _rescued_data AS r")
        );
    }

    [Theory]
    [InlineData("{'a':1,'A':2}", "{'A':3}")]
    [InlineData("{'a':9007199254740993}", "{'a':0.5}")]
    [InlineData("{'a':{'b':1}}", "{'a':[1.50]}")]
    [InlineData("{'a':{},'b':null,'c':[]}", "{'d e':'','d-e':1,'':2}")]
    [InlineData("[1]", "{'a':1}")]
    [InlineData("{}", "null")]
    public async Task From_json_gives_what_the_reader_would(params string[] values)
    {
        using JobBench parsed = new($"[{FromJson}]") { Target = Table };
        using JobBench plain = new("[]") { Target = Table };
        parsed.Put("a.json", Bodies(values));

        await parsed.RunAsync();
        await plain.RunAsync(string.Join('\n', values.Select((value, i) => $"{{'id':{i},'body':{value}}}")));

        Assert.Equal(plain.Rows(), parsed.Rows());
    }

    [Theory]
    [InlineData("{'type':'from_json','path':'body.t'},{'type':'explode','path':'body.t','alias':'v'}")]
    [InlineData(
        "{'type':'sql','query':'SELECT id, body.t AS v FROM input'},{'type':'from_json','path':'v'},{'type':'explode','path':'v'}"
    )]
    [InlineData("{'type':'from_json','path':'body.t'},{'type':'sql','query':'SELECT id, body.t[1] AS v FROM input'}")]
    public async Task Later_steps_get_the_inferred_type(string later)
    {
        using JobBench bench = new($"[{FromJson},{later}]");
        bench.Put("a.json", Bodies("{'t':'[7]'}"));

        await bench.RunAsync();

        Assert.Equal(["{'id':0,'v':7}"], bench.Rows());
    }

    [Fact]
    public async Task From_json_keeps_choices_for_a_later_step()
    {
        using JobBench bench = new($"[{FromJson},{{'type':'resolve_choice','choice':'make_cols'}}]");
        bench.Put("a.json", Bodies("{'v':1}", "{'v':'1'}"));

        await bench.RunAsync();

        Assert.Equal(["{'v_long':1,'v_string':null}", "{'v_long':null,'v_string':'1'}"], bench.Rows("body.*"));
    }

    [Fact]
    public async Task From_json_cuts_a_batch_of_wide_values_and_refuses_keys_past_its_limit()
    {
        using JobBench bench = new("[{'type':'from_json','path':'body','maxLeafColumns':1000}]");
        bench.Put("a.json", Bodies([.. Enumerable.Range(0, 5000).Select(i => $"{{'k{i % 500}':1}}")]));
        bench.Put("b.json", Bodies([.. Enumerable.Range(0, 1001).Select(i => $"{{'k{i}':1}}")]));

        var result = await bench.RunAsync();

        Assert.Contains("more than 1,000 leaf columns", Assert.Single(result.Failures).Message);
        Assert.Equal(["{'rows':5000,'k':10}"], bench.Rows("count(*) AS rows, count(body.k499) AS k", "1"));
    }

    [Theory]
    [InlineData("project:long", "n", "5|null|null")]
    [InlineData("project:double", "n", "5.0|2.5|null")]
    [InlineData("project:string", "n", "null|null|'OOPS'")]
    [InlineData("cast:long", "n", "5|2|null")]
    [InlineData("cast:string", "n", "'5'|'2.50'|'OOPS'")]
    [InlineData("make_cols", "n_long", "5|null|null")]
    [InlineData("make_cols", "n_string", "null|null|'OOPS'")]
    [InlineData("make_struct", "n.double", "null|2.5|null")]
    public async Task A_CSV_cell_has_a_kind_however_the_objects_are_grouped(string action, string column, string values)
    {
        foreach (bool infers in new[] { true, false })
        {
            using JobBench together = Csv($"'specs':[['n','{action}']]", infers);
            using JobBench apart = Csv($"'specs':[['n','{action}']]", infers);

            await together.RunAsync("id,n\n1,5\n2,2.50\n3,OOPS\n");
            await apart.RunAsync("id,n\n1,5\n2,2.50\n");
            await apart.RunAsync("id,n\n3,OOPS\n");

            Assert.Equal(values.Split('|').Select(value => $"{{'v':{value}}}"), together.Rows($"{column} AS v"));
            Assert.Equal(together.Rows($"{column} AS v"), apart.Rows($"{column} AS v"));
        }
    }

    [Fact]
    public async Task A_projection_of_CSV_keeps_every_digit_and_rescues_the_other_kinds()
    {
        using JobBench bench = Csv("'specs':[['n','project:decimal(25,20)']]");

        await bench.RunAsync("id,n\n1,0.12345678901234567891\n2,OOPS\n3,\n");

        Assert.Equal(
            ["{'n':'0.12345678901234567891','r':null}", "{'n':null,'r':'{'n':'OOPS'}'}", "{'n':null,'r':null}"],
            bench.Rows("n::VARCHAR AS n, _rescued_data AS r")
        );
    }

    [Fact]
    public async Task Choice_settles_only_the_mixed_columns_of_CSV_even_if_they_mix_late()
    {
        using JobBench bench = Csv("'choice':'make_cols'");
        string many = string.Concat(Enumerable.Repeat("1,5,a,1.5\n", 300_000));

        var result = await bench.RunAsync($"id,n,s,d\n2,OOPS,b,2\n{many}3,true,c,2\n");

        Assert.Equal(
            "struct<id:int,n_boolean:boolean,n_long:bigint,n_string:string,s:string,d:double>",
            result.Schema.ToString()
        );
        Assert.Equal(["{'n':1500000}"], bench.Rows("sum(n_long) AS n", "1"));
    }

    private static JobBench Csv(string options, bool infers = true) =>
        new($"[{{'type':'resolve_choice',{options}}}]")
        {
            Format = "csv",
            Options = $"{{'header':true,'inferSchema':{(infers ? "true" : "false")}}}",
            Target = Table,
        };

    private static string Bodies(params string[] texts) => Bodies(0, texts);

    private static string Bodies(int firstId, params string[] texts) =>
        string.Join(
            '\n',
            texts.Select(
                (text, i) => new JsonObject { ["id"] = firstId + i, ["body"] = JobBench.Json(text) }.ToJsonString()
            )
        );
}
