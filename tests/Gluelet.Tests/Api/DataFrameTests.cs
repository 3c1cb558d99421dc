using System.Text.RegularExpressions;
using Apache.Arrow;
using Gluelet.Sql.Types;
using Gluelet.Tests.Sql;

namespace Gluelet.Tests.Api;

/// <summary>It takes the console, so no other test runs beside it.</summary>
[CollectionDefinition(nameof(DataFrameTests), DisableParallelization = true)]
[Collection(nameof(DataFrameTests))]
public sealed class DataFrameTests : SqlBench
{
    private Engine Engine =>
        field ??= new Engine(new EngineOptions { CatalogFolder = Folder.Path + ".gluelet" }).WithSql().WithDatabases();

    private DataFrame Orders =>
        Engine
            .Read()
            .JsonTexts([
                """{"id": 1, "person": 7, "total": 5, "ship to": {"city": "Oslo"}}""",
                """[{"id": 2, "person": 7, "total": 6}, {"id": 3, "person": 9}]""",
            ]);

    private DataFrame People =>
        Engine.Read().JsonTexts(["""[{"person": 7, "name": "Ada"}, {"person": 8, "name": "Bo"}]"""]);

    [Fact]
    public async Task Columns_are_chosen_added_renamed_and_dropped()
    {
        var frame = Orders
            .Select("ID", "ship to.*", "total")
            .WithColumn("total", "total * 2")
            .WithColumn("big", "total > 10")
            .WithColumnRenamed("id", "a.b")
            .WithColumnRenamed("none", "x")
            .Drop("none", "CITY")
            .Filter("big");
        Assert.Equal("a.b,total,big 2,12,true", await TextAsync(frame));
        Assert.Equal("x,y 2,12", await TextAsync(frame.Select("`a.b`", "total").ToDF("x", "y")));
    }

    [Theory]
    [InlineData("inner", "7,1,Ada 7,2,Ada")]
    [InlineData("left_outer", "7,1,Ada 7,2,Ada 9,3,")]
    [InlineData("right", "7,1,Ada 7,2,Ada 8,,Bo")]
    [InlineData("outer", "7,1,Ada 7,2,Ada 8,,Bo 9,3,")]
    public async Task A_join_on_a_shared_column_gives_it_once(string kind, string rows) =>
        Assert.Equal(
            $"person,id,name {rows}",
            await TextAsync(Orders.Select("id", "person").Join(People, "person", kind).OrderBy("person", "id"))
        );

    [Fact]
    public async Task Aliases_last_through_later_steps()
    {
        var orders = Orders;
        var pairs = orders.As("a").Join(orders.As("b"), "a.id + 1 = b.id").Where("a.person = b.person").OrderBy("a.id");
        Assert.Equal("id,total 1,6", await TextAsync(pairs.Select("a.id", "b.total")));
        Assert.Equal("id 3", await TextAsync(orders.Join(People, ["person"], "left_anti").Select("id")));
        Assert.Contains(
            "several columns",
            (await Assert.ThrowsAsync<InvalidJobException>(() => pairs.Select("id").CountAsync())).Message
        );
    }

    [Fact]
    public async Task Rows_are_grouped_united_and_cut()
    {
        var twice = Orders.Union(Orders);
        Assert.Equal(
            (6, 3, 2),
            (
                await twice.CountAsync(),
                await twice.Distinct().CountAsync(),
                await twice.DropDuplicates("person").CountAsync()
            )
        );
        Assert.Equal(
            "odd,sum(total),n true,22,6",
            await TextAsync(twice.GroupBy("person % 2 = 1 AS odd").Agg("sum(total)", "count(*) AS n"))
        );
        Assert.Equal(
            "person,count 9,2",
            await TextAsync(twice.GroupBy("person").Count().OrderBy("person DESC").Limit(1))
        );
        Assert.Equal("top 6", await TextAsync(twice.Agg("max(total) AS top")));
    }

    [Fact]
    public async Task An_order_holds_through_later_steps_and_many_batches()
    {
        var frame = Engine
            .Sql("SELECT id FROM range(300000)")
            .OrderBy("id % 1000 DESC", "id")
            .Where("id % 2 = 1")
            .SelectExpr("id AS n");
        long[] expected =
        [
            .. Enumerable
                .Range(0, 300_000)
                .Where(id => id % 2 == 1)
                .OrderByDescending(id => id % 1000)
                .Select(id => (long)id),
        ];
        var batches = await frame.ToArrowAsync().ToListAsync();
        Assert.Equal(expected, batches.SelectMany(batch => ((Int64Array)batch.Column("n")).Values.ToArray()));
        Assert.Equal($"n {expected[0]} {expected[1]}", await TextAsync(frame.Limit(2)));
        Assert.True((await frame.ToArrowAsync().FirstAsync()).Length < expected.Length);
    }

    [Fact]
    public async Task Of_duplicates_the_first_in_order_stays()
    {
        var latest = Engine.Sql("SELECT id % 3 AS k, id FROM range(300000)").OrderBy("id DESC").DropDuplicates("k");
        Assert.Equal("k,id 0,299997 1,299998 2,299999", await TextAsync(latest.OrderBy("k")));
    }

    [Fact]
    public async Task A_generator_may_replace_a_column() =>
        Assert.Equal(
            "id,total 1,5 1,1",
            await TextAsync(Orders.Select("id", "total").Limit(1).WithColumn("total", "explode(array(total, id))"))
        );

    [Fact]
    public async Task A_view_may_replace_the_one_that_it_reads()
    {
        People.CreateOrReplaceTempView("People");
        var before = Engine.Table("people");
        Engine.Sql("SELECT upper(name) AS name FROM people").CreateOrReplaceTempView("people");
        Engine.Sql("CREATE TEMPORARY VIEW few AS SELECT * FROM people WHERE name < 'B'");
        Assert.Equal("name ADA", await TextAsync(Engine.Table("few")));
        Assert.Equal("name Ada Bo", await TextAsync(before.Select("name")));
        Assert.Equal("tableName few people", await TextAsync(Engine.Sql("SHOW TABLES").Select("tableName")));
    }

    [Fact]
    public async Task A_cached_frame_and_those_made_from_it_read_their_source_once()
    {
        string path = Folder.Write("a.json", """{"id": 1, "tags": ["a"], "none": null}""");
        var frame = Engine.Read().Json(path).As("f").WithColumn("key", "uuid()");
        var earlier = frame.Select("key");
        string key = await TextAsync(frame.Persist().Select("key"));
        File.Delete(path);
        Assert.Equal(key, await TextAsync(earlier));
        Assert.Equal("id,tag 1,a", await TextAsync(frame.SelectExpr("f.id", "tags[0] AS tag")));
        await using var empty = frame.Where("false").Cache();
        Assert.Equal("id", await TextAsync(empty.Select("id")));
        await frame.DisposeAsync();
        await Assert.ThrowsAnyAsync<GlueletException>(() => frame.CountAsync());
    }

    [Fact]
    public async Task A_typed_schema_goes_in_and_comes_out()
    {
        Gluelet.Sql.Types.StructType schema = new(
            new StructField("a b", new DecimalType(5, 2)),
            new StructField("m", new MapType(new StringType(), new ArrayType(new TimestampNtzType())))
        );
        var frame = Engine.Read().Schema(schema).Json(Folder.Write("a.json", """{"a b": 1.5}"""));
        var found = await frame.SchemaAsync();
        Assert.Equal("struct<`a b`:decimal(5,2),m:map<string,array<timestamp_ntz>>>", found.SimpleString);
        Assert.Equal(schema, found);
        Assert.Equal(2, Assert.IsType<DecimalType>(found.Fields[0].DataType).Scale);
    }

    [Fact]
    public async Task Schemas_and_rows_print_as_in_Spark() =>
        Assert.Equal(
            """
            root
             |-- id: long (nullable = true)
            +---+-------+
            | id|ship to|
            +---+-------+
            |  1| {Oslo}|
            |  2|   NULL|
            +---+-------+
            only showing top 2 rows

            """,
            await PrintedAsync(async () =>
            {
                await Orders.Select("id").PrintSchemaAsync();
                await Orders.Select("id", "ship to").ShowAsync(2);
            })
        );

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_write_has_Sparks_modes_with_or_without_steps(bool hasSteps)
    {
        var frame = hasSteps ? Orders.Drop("ship to") : Orders;
        Assert.Equal(3, (await frame.Write().PartitionBy("person").ParquetAsync(Out)).Rows);
        await Assert.ThrowsAsync<GlueletException>(() => frame.Write().PartitionBy("person").SaveAsync(Out));
        await frame.Write().Mode("append").PartitionBy("person").SaveAsync(Out);
        Assert.Equal(6, Written().Count);
        Assert.Equal(3, (await frame.Repartition(3).Write().Mode("overwrite").SaveAsync(Out)).Files);
        Assert.Equal(["1", "2", "3"], DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(Out)} ORDER BY id"));

        var own = Engine.Read().Load(Out);
        await Assert.ThrowsAsync<InvalidJobException>(() =>
            (hasSteps ? own.Limit(1) : own).Write().Mode("overwrite").SaveAsync(Out)
        );
        Assert.Equal(3, Written().Count);
    }

    [Fact]
    public async Task Tables_text_and_databases_go_there_and_back()
    {
        await People.Write().BucketBy(2, "name").SortBy("person").SaveAsTableAsync("people");
        await Engine.Table("default.people").OrderBy("name").Coalesce(1).Write().Option("sep", ";").CsvAsync(Out);
        Assert.Equal("Ada;7\nBo;8\n", File.ReadAllText(DuckDb.DataFiles(Out).Single()));

        string url = $"jdbc:sqlite:{Folder.Path}shop.db";
        await Engine
            .Read()
            .Option("sep", ";")
            .Csv(Out)
            .ToDF("name", "n")
            .Write()
            .Format("jdbc")
            .Option("url", url)
            .Option("dbtable", "t")
            .SaveAsync();
        Assert.Equal(
            "name,n Ada,7 Bo,8",
            await TextAsync(Engine.Read().Format("jdbc").Option("url", url).Option("dbtable", "t").Load())
        );
    }

    [Fact]
    public async Task A_bad_object_fails_the_whole_append()
    {
        Folder.Write("in/a.json", """{"id": 1}""");
        Folder.Write("in/b.json", "oops");
        var fault = await Assert.ThrowsAsync<GlueletException>(() =>
            Engine.Read().Json(Folder.Path + "in").Write().Mode("append").SaveAsync(Out)
        );
        Assert.Contains("b.json", fault.Message);
        Assert.Empty(DuckDb.DataFiles(Out));
    }

    [Fact]
    public void A_mistake_that_needs_no_data_is_named_at_once()
    {
        Assert.Contains("WithSql()", Assert.Throws<InvalidJobException>(() => new Engine().Read()).Message);
        Assert.Contains(
            "expected an expression",
            Assert.Throws<InvalidJobException>(() => Orders.Where("id >")).Message
        );
        Assert.Contains(
            "header",
            Assert.Throws<InvalidJobException>(() => Engine.Read().Option("heder", true).Csv("a")).Message
        );
        Assert.Contains(
            "joinType",
            Assert.Throws<InvalidJobException>(() => Orders.Join(People, "person", "upper")).Message
        );
    }

    /// <summary>The lines between the marks are those of docs/from-glue.md.</summary>
    [Fact]
    public async Task The_manuals_program_runs()
    {
        string raw = Folder.Path + "raw";
        string lake = Folder.Path + "lake";
        Folder.Write(
            "raw/orders.json",
            """{"id": 1, "day": "2026-03-01", "items": [{"sku": "a", "n": 2}, {"sku": "b", "n": 0}]}"""
        );
        Engine engine = Engine;
        string printed = await PrintedAsync(async () =>
        {
            // begin
            DataFrame orders = engine.Read().Json($"{raw}/orders.json");
            await orders.PrintSchemaAsync();
            orders.CreateOrReplaceTempView("orders");
            await engine.Sql("SELECT day, count(*) AS n FROM orders GROUP BY day").ShowAsync();

            DataFrame lines = orders.SelectExpr("id", "day", "explode(items) AS item").Where("item.n > 0");
            await lines.Write().Mode("overwrite").PartitionBy("day").ParquetAsync($"{lake}/lines");
            // end
        });

        Assert.Contains("|2026-03-01|  1|", printed);
        Assert.Equal(
            ["""{"id":1,"item":{"n":2,"sku":"a"},"day":"2026-03-01"}"""],
            DuckDb.Rows($"FROM {DuckDb.Scan(lake + "/lines")}")
        );
        string own = File.ReadAllText(Repository.Root + "tests/Gluelet.Tests/Api/DataFrameTests.cs");
        string program = Regex.Match(own, @"// begin\n(.*?) *// end", RegexOptions.Singleline).Groups[1].Value;
        Assert.Contains(Regex.Replace(program, "(?m)^ +", ""), File.ReadAllText(Repository.Root + "docs/from-glue.md"));
    }

    private static async Task<string> PrintedAsync(Func<Task> print)
    {
        (TextWriter console, StringWriter output) = (Console.Out, new());
        Console.SetOut(output);
        try
        {
            await print();
            return output.ToString();
        }
        finally
        {
            Console.SetOut(console);
        }
    }

    private static async Task<string> TextAsync(DataFrame frame)
    {
        List<string> lines = [string.Join(',', (await frame.SchemaAsync()).Fields.Select(field => field.Name))];
        await foreach (var batch in frame.ToArrowAsync())
            lines.AddRange(
                Enumerable
                    .Range(0, batch.Length)
                    .Select(row => string.Join(',', batch.Arrays.Select(column => CellOf(column, row))))
            );
        return string.Join(' ', lines);

        static string CellOf(IArrowArray column, int row) =>
            column switch
            {
                StringArray texts => texts.GetString(row),
                BooleanArray truths => $"{truths.GetValue(row)}".ToLowerInvariant(),
                _ => $"{((Int64Array)column).GetValue(row)}",
            };
    }
}
