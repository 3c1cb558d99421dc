using System.Text.Json.Nodes;
using Gluelet.Storage;

namespace Gluelet.Tests.Jobs;

public sealed class RelationalizeTests : TablesBench
{
    private const string Step = "'transforms': [{'type': 'Relationalize'}]";
    private const string Named = Step + ", 'database': 'shop', 'table_name': 'orders'";
    private const long Slot = 1L << 32;

    private string Lake => Folder.Path + "lake/";

    [Fact]
    public async Task Structs_are_flattened_and_arrays_become_tables_at_any_depth()
    {
        Drop(
            "{'n':1,'who':{'name':'Ada','never':null},"
                + "'items':[{'sku':'a','tags':['x',null]},null,{'sku':'b','tags':[]}]}",
            "{'n':2,'items':[],'grid':[[1,2],[3]]}",
            "{'n':3,'items':null}"
        );
        Assert.Contains($"Child   {Lake}orders_items/: 3 rows", (await RelationalizeAsync()).Output);

        Assert.Equal(
            "{'grid':1,'items':2,'n':2,'who.name':null} {'grid':null,'items':1,'n':1,'who.name':'Ada'} "
                + "{'grid':null,'items':null,'n':3,'who.name':null}",
            Table("")
        );
        Assert.Equal(
            "{'id':1,'index':0,'items.val.sku':'a','items.val.tags':1} "
                + "{'id':1,'index':1,'items.val.sku':null,'items.val.tags':null} "
                + "{'id':1,'index':2,'items.val.sku':'b','items.val.tags':2}",
            Table("_items")
        );
        Assert.Equal(
            "{'id':1,'index':0,'items.val.tags.val':'x'} {'id':1,'index':1,'items.val.tags.val':null}",
            Table("_items_val_tags")
        );
        Assert.Equal("{'i':1,'v':1} {'i':1,'v':2} {'i':2,'v':3}", Table("_grid_val", "id i, #3 v"));
        Assert.Equal(
            ["BIGINT", "INTEGER"],
            DuckDb.Texts($"SELECT column_type FROM (DESCRIBE FROM {Scan("_items")}) LIMIT 2")
        );
        Assert.Empty(Waiting());
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("delta")]
    [InlineData("orc")]
    [InlineData("avro")]
    [InlineData("json")]
    [InlineData("csv")]
    public async Task Children_are_registered_in_the_parents_format_and_keys_differ_between_runs(string format)
    {
        string target = $"{Named}, 'format': '{format}', 'partitionKeys': ['n']";
        foreach (int n in (int[])[1, 2])
        {
            Drop($"{{'n':{n},'Items':[{{'sku':'a{n}'}},{{'sku':'b{n}'}}]}}");
            await RelationalizeAsync(target);
        }

        const string Joined =
            "SELECT string_agg(n || items_val_sku, ' ' ORDER BY n, index) j "
            + "FROM shop.orders JOIN shop.orders_items ON items = id";
        Assert.Equal("""{"j":"1a1 1b1 2a2 2b2"}""", Succeeds(await CallAsync("sql", Joined, "--json")).Output.Trim());
        var child = await Catalog.GetTableAsync(new("shop", "orders_items"), default);
        Assert.Equal(
            (format, 0),
            (child.TextAt("Parameters", "classification"), child.ItemsAt("PartitionKeys").Count())
        );

        File.Delete(Folder.Path + "in/000.json");
        File.WriteAllText(Folder.Path + "in/001.json", """{"n":3,"x":1}""");
        await RelationalizeAsync(target + ", 'mode': 'overwrite'");
        Assert.Empty(Succeeds(await CallAsync("sql", "FROM shop.orders_items", "--json")).Output.Trim());
    }

    [Fact]
    public async Task It_follows_a_query_in_a_job_with_one_target()
    {
        Drop("{'k':'a','v':2}", "{'k':'a','v':1}");
        string steps =
            "[{'type': 'sql', 'query': 'SELECT k, list(v ORDER BY v) AS vs FROM input GROUP BY k'}, "
            + "{'type': 'relationalize'}]";
        string job =
            $"{{'source': {{'connection_options': {{'path': 'in'}}}}, 'transforms': {steps}, "
            + $"'target': {To("lake/orders")}}}";
        Succeeds(await CallAsync("run", Folder.Write("job.json", Json(job).ToJsonString())));

        Assert.Equal(("{'k':'a','vs':1}", "{'id':1,'v':1} {'id':1,'v':2}"), (Table(""), Table("_vs", "id, #3 v")));
    }

    [Theory]
    [InlineData("")]
    [InlineData("{'type': 'sql', 'query': 'SELECT * FROM input'}, ")]
    public async Task A_field_that_has_shown_no_type_may_still_become_an_array(string before)
    {
        string target = $"'transforms': [{before}{{'type': 'Relationalize'}}]";
        Drop("{'n':1,'a':null,'b':[]}");
        await RelationalizeAsync(target);
        Drop("{'n':2,'a':[1],'b':[{'x':2}]}");
        await RelationalizeAsync(target);

        Assert.Equal(("{'v':1}", "{'b.val.x':2}"), (Table("_a", "#3 v"), Table("_b", "* EXCLUDE (id, index)")));
    }

    [Fact]
    public async Task A_lone_value_or_struct_of_a_known_child_is_an_array_of_one()
    {
        Drop("{'n':1,'a':[5],'b':[{'x':1}]}");
        await RelationalizeAsync();
        Drop("{'n':2,'a':1,'b':{'x':2}}");
        await RelationalizeAsync();

        Assert.Equal($"{{'a':1,'b':1}} {{'a':{Slot + 1},'b':{Slot + 1}}}", Table("", "a, b"));
        Assert.Equal($"{{'id':1,'v':5}} {{'id':{Slot + 1},'v':1}}", Table("_a", "id, #3 v"));
        Assert.Equal("{'v':1} {'v':2}", Table("_b", "#3 v"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(100_000)]
    public async Task Lone_values_among_arrays_leave_the_arrays_as_they_are(int between)
    {
        Drop("{'a':[{'x':1,'t':[1]}],'e':[]}");
        await RelationalizeAsync();
        Drop([
            "{'a':[{'x':2,'t':[2,3]}],'e':[]}",
            .. Enumerable.Repeat("{'pad':'xxxxxxxxxxxxxxxxxxxxxxxx'}", between),
            "{'a':{'x':3,'t':4},'e':'late'}",
            "{'a':{'x':4,'new':true}}",
        ]);
        Assert.Empty((await RelationalizeAsync()).Error);

        Assert.Equal(
            "{'x':1,'n':null} {'x':2,'n':null} {'x':3,'n':null} {'x':4,'n':true}",
            Table("_a", """ "a.val.x" x, "a.val.new" n """)
        );
        Assert.Equal("{'v':1} {'v':2} {'v':3} {'v':4}", Table("_a_val_t", "#3 v"));
        Assert.Equal("{'v':'late'}", Table("_e", "#3 v"));
    }

    [Fact]
    public async Task A_childs_values_are_converted_once_from_their_text_or_rescued()
    {
        Drop("{'a':[{'text':'x','whole':1,'real':0.5}]}");
        await RelationalizeAsync();
        Drop("{'a':[{'text':1.50,'whole':'12','real':2},{'text':1e3,'whole':10.5,'real':9007199254740993}]}");
        Assert.Contains("orders_a/: ", (await RelationalizeAsync()).Error);

        Assert.Equal(
            "{'t':'1.50','w':12,'r':2.0,'kept':null} {'t':'1e3','w':null,'r':null,'kept':true} "
                + "{'t':'x','w':1,'r':0.5,'kept':null}",
            Table(
                "_a",
                """ "a.val.text" t, "a.val.whole" w, "a.val.real" r, """
                    + """_rescued_data SIMILAR TO '.*9007199254740993.*10\.5.*' kept"""
            )
        );
    }

    [Fact]
    public async Task Every_type_of_a_typed_source_reaches_the_child_as_it_was()
    {
        const string Element =
            "{'t': TIMESTAMPTZ '1969-12-31 23:59:59.5Z', 'l': TIMESTAMP '1500-02-28 01:02:03.000004', "
            + "'d': DATE '1500-02-28', "
            + "'m': 1.10::DECIMAL(20,2), 'b': 'x\\x00'::BLOB, 'f': 'nan'::FLOAT, 's': 3::TINYINT, 'p': MAP {'k': [1]}}";
        Directory.CreateDirectory(Folder.Path + "in");
        DuckDb.Texts($"COPY (SELECT [{Element}] a) TO '{Folder.Path}in/a.parquet'");
        string job =
            $"{{'source': {{'format': 'parquet', 'connection_options': {{'path': 'in'}}}}, "
            + $"'targets': [{To("lake/orders", Step)}]}}";
        Succeeds(await CallAsync("run", Folder.Write("job.json", Json(job).ToJsonString())));

        Assert.Equal(
            DuckDb.Rows($"SELECT unnest({Element})"),
            DuckDb.Rows($"""SELECT COLUMNS('a\.val\.(.*)') AS '\1' FROM {Scan("_a")}""")
        );
    }

    [Fact]
    public async Task Fields_and_types_that_show_up_late_in_a_large_object_keep_the_join_right()
    {
        const int Records = 60_000;
        Drop([
            .. Enumerable
                .Range(0, Records)
                .Select(n => $"{{'n':{n},'pad':'{new string('x', 40)}','a':[{{'v':{n}}},{{'v':{n}}}]}}"),
            $"{{'n':{Records},'a':[{{'v':{Records}.0,'late':[1]}}],'b':['x']}}",
        ]);
        await RelationalizeAsync();

        Assert.Equal(
            [$"{(2 * Records) + 1}"],
            DuckDb.Texts(
                $"""SELECT count(*) FROM {Scan("")} JOIN {Scan("_a")} ON a = id AND n = "a.val.v" AND a = n + 1"""
            )
        );
        Assert.Equal(("{'v':1}", "{'v':'x'}"), (Table("_a_val_late", "#3 v"), Table("_b", "#3 v")));
    }

    [Fact]
    public async Task A_retry_has_the_same_keys_and_an_object_that_is_read_again_has_new_ones()
    {
        Drop("{'a':[1]}");
        string job = JobOf(To("lake/orders", Step));
        await FailAsync(job, path => path.Contains("/claims/"));
        Assert.Empty(DuckDb.DataFiles(Lake));
        await RelationalizeAsync();
        Assert.Equal("{'a':1}", Table(""));

        Succeeds(await CallAsync("bookmark", "reset", job));
        await RelationalizeAsync();
        Assert.Equal($"{{'id':1}} {{'id':{Slot + 1}}}", Table("_a", "id"));
        Assert.Empty(Waiting());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Rows_that_could_not_be_delivered_wait_for_the_next_run_or_event(bool byEvent)
    {
        string dropped = Drop("{'a':[1]}");
        string job = JobOf(To("lake/orders", Step));
        Assert.Contains("wait in", await FailAsync(job, path => path.Contains("/orders_a/")));
        Assert.Equal(("{'a':1}", 0), (Table(""), DuckDb.DataFiles(Lake + "orders_a").Length));

        await (byEvent ? IngestAsync(job, dropped) : RelationalizeAsync());
        Assert.Equal(("{'a':1}", "{'id':1}"), (Table(""), Table("_a", "id")));
        Assert.Empty(Waiting());
    }

    [Theory]
    [InlineData("{'a':7}", "{'a':[1]}", "its column holds values already")]
    [InlineData("{'p':[{'a':7}]}", "{'p':[{'a':[1]}]}", "its column holds values already")]
    [InlineData("{'a-b':[1]}", "{'a_b':[1]}", "the array a-b has the table")]
    [InlineData("{'n':1}", "{'a.b':[1],'a':{'b':[2]}}", "a.b")]
    [InlineData("{'n':1}", "{'other':[1]}", "another of its targets")]
    public async Task An_array_that_cannot_have_a_table_fails_only_its_object(string first, string bad, string why)
    {
        string job = JobOf($"{To("lake/orders", Step)}, {To("lake/orders_other")}");
        Drop(first);
        Succeeds(await CallAsync("run", job));
        string path = Drop(bad);
        Drop("{'good':[1]}");

        var outcome = await CallAsync("run", job);
        Fails(outcome, 1, why);
        Assert.Contains(path, outcome.Error);
        Assert.Equal(("{'n':2}", "{'n':1}"), (Table("", "count(*) n"), Table("_good", "count(*) n")));
    }

    [Fact]
    public async Task A_table_from_before_the_step_needs_an_overwrite()
    {
        Drop("{'a':[1]}");
        Succeeds(await CallAsync("run", JobOf(To("lake/orders"))));
        Drop("{'a':[2]}");
        Fails(await CallAsync("run", JobOf(To("lake/orders", Step))), 1, "with the mode overwrite");

        await RelationalizeAsync(Step + ", 'mode': 'overwrite'");
        Drop("{'a':[3]}");
        await RelationalizeAsync();
        Assert.Equal(
            ["1", "2", "3"],
            DuckDb.Texts($"""SELECT "a.val" FROM {Scan("")} JOIN {Scan("_a")} ON a = id ORDER BY 1""")
        );
    }

    [Fact]
    public async Task Children_of_a_deleted_parent_are_not_added_to()
    {
        Drop("{'a':[1]}");
        await RelationalizeAsync();
        Directory.Delete(Lake + "orders", recursive: true);
        Fails(await CallAsync("run", JobOf(To("lake/orders", Step))), 1, "orders_a/ holds data already");
        Assert.Empty(DuckDb.DataFiles(Lake + "orders"));
    }

    [Theory]
    [InlineData(Named + ", 'format': 'csv'", "", "{'a':['x\\ny']}", "has a line break")]
    [InlineData(Step + ", 'schemaEvolutionMode': 'fail'", "", "{'a':[{'x':1}]}", "has no column")]
    [InlineData(Step, "'mode': 'FAILFAST'", "{'b':['x']}", "expected bigint")]
    public async Task What_a_child_would_refuse_is_refused_before_the_parent_commits(
        string target,
        string options,
        string bad,
        string why
    )
    {
        string job = JobOf(To("lake/orders", target), options: options);
        Drop("{'a':['x'],'b':[1]}");
        Succeeds(await CallAsync("run", job));
        Drop(bad);

        Fails(await CallAsync("run", job), 1, why);
        Assert.Single(DuckDb.DataFiles(Lake + "orders"));
        Assert.Empty(Waiting());
    }

    [Theory]
    [InlineData("'transforms': [{'type': 'Relationalize'}, {'type': 'flatten'}]", "must be a target's last step")]
    [InlineData(Step + ", 'mode': 'overwrite', 'partitionOverwriteMode': 'dynamic', 'partitionKeys': ['k']", "dynamic")]
    public async Task What_cannot_be_made_right_is_refused(string target, string why) =>
        Fails(await CallAsync("check", JobOf(To("lake/orders", target))), 2, why);

    [Fact]
    public async Task A_dry_run_lists_the_children_and_compaction_covers_them()
    {
        string job = JobOf(To("lake/orders", Named));
        Drop("{'a':[1,2],'none':[]}");
        var preview = JsonNode.Parse(Succeeds(await CallAsync("run", job, "--dry-run", "--json")).Output);
        Assert.Equal("""{"shop.orders_a":2}""", preview["children"].ToJsonString());
        Assert.False(Directory.Exists(Lake));

        await RelationalizeAsync(Named);
        Drop("{'a':[3]}");
        await RelationalizeAsync(Named);
        Succeeds(await CallAsync("compact", job));
        Assert.Single(DuckDb.DataFiles(Lake + "orders_a"));
        Assert.Equal("{'v':1} {'v':2} {'v':3}", Table("_a", "a_val v"));
    }

    private async Task<Outcome> RelationalizeAsync(string target = Step) =>
        Succeeds(await CallAsync("run", JobOf(To("lake/orders", target))));

    private async Task<string> FailAsync(string job, Func<string, bool> refuses)
    {
        Engine engine = new(Environment with { Store = new RefusingStore(Environment.Store, refuses) });
        return (await Assert.ThrowsAnyAsync<GlueletException>(() => engine.RunFileAsync(job))).Message;
    }

    private string Table(string suffix, string columns = "*") => Rows(columns, $"lake/orders{suffix}");

    private string Scan(string suffix) => DuckDb.Scan($"{Lake}orders{suffix}");

    private IEnumerable<string> Waiting() =>
        Directory.GetFiles(Lake, "*", SearchOption.AllDirectories).Where(path => path.Contains("/outbox/2"));

    private sealed class RefusingStore(IObjectStore inner, Func<string, bool> refuses) : StoreDecorator(inner)
    {
        public override Task<bool[]> TryCreateAllAsync(
            IReadOnlyList<NewDocument> documents,
            CancellationToken cancel
        ) =>
            documents.Any(document => refuses(document.Path))
                ? throw new GlueletException("no answer")
                : base.TryCreateAllAsync(documents, cancel);
    }
}
