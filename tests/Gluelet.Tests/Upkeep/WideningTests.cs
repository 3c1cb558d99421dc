using System.Text.Json.Nodes;

namespace Gluelet.Tests.Upkeep;

public class WideningTests : UpkeepBench
{
    [Fact]
    public async Task A_value_comes_back_to_a_column_whose_header_had_another_spelling()
    {
        Source = """{"format": "csv", "format_options": {"header": true, "inferSchema": true}}""";
        await AppendAsync("id,Unit Price\n1,10", "id,Unit Price\n2,10.5");

        Assert.Equal(1, (int)(await ReportAsync("table", "widen", "shop.orders", "unit_price", "double"))["recovered"]);
        Assert.Equal(["""{"unit_price":10.0}""", """{"unit_price":10.5}"""], Select("unit_price"));
    }

    [Fact]
    public async Task Rescued_values_come_back_and_the_table_and_its_partitions_get_the_type()
    {
        Target = """, "partitionKeys": ["day"]""";
        await AppendAsync(
            """{"id":1,"day":"a","price":10,"n":1}""",
            """{"id":2,"day":"a","price":10.5} {"id":3,"day":"b","price":"n/a"} {"id":4,"day":"b","price":1e-3,"n":0.10000000000000000001} {"id":5,"day":"b"}"""
        );
        var report = await WidenAsync("price", "double");
        await AppendAsync("""{"id":6,"day":"a","price":2.25}""");

        Assert.Equal((5, 2, 0), (report.NumberAt("rows"), report.NumberAt("recovered"), report.NumberAt("rescued")));
        Assert.Equal(
            ["10.0 ", "10.5 ", """ {"price":"n/a"}""", """0.001 {"n":0.10000000000000000001}""", " ", "2.25 "],
            Texts("price")
        );
        Assert.All(Files, file => Assert.Equal(["price DOUBLE"], Types($"SELECT price FROM '{file}'")));
        string[] partitions = Directory.GetFiles(Folder.Path + ".gluelet/shop/orders/partitions", "*.json");
        Assert.Equal(
            ["double", "double", "double"],
            partitions
                .Select(file => JsonNode.Parse(File.ReadAllText(file))["Partition"])
                .Append(Table)
                .Select(each => TypeOf(each, "price"))
        );
        Assert.Empty(DuckDb.DataFiles(Out + "_gluelet/widening"));

        string[] files = Files;
        Assert.Contains(
            "is double already",
            (await GlueletAsync("table", "widen", "shop.orders", "price", "double")).Output
        );
        Assert.Equal(files, Files);
    }

    [Theory]
    [InlineData("int", "7", "3000000000", "bigint", "7 ", "3000000000 ")]
    [InlineData("int", "7", "1.5", "bigint", "7 ", """ {"v":1.5}""")]
    [InlineData(
        "bigint",
        "7",
        "12345678901234567890.123456789",
        "decimal(38,9)",
        "7.000000000 ",
        "12345678901234567890.123456789 "
    )]
    [InlineData("bigint", "7", "1.005", "decimal(30,2)", "7.00 ", """ {"v":1.005}""")]
    [InlineData("bigint", "7", "\"2.5\"", "double", "7.0 ", "2.5 ")]
    [InlineData("bigint", "7", "\"007\"", "double", "7.0 ", """ {"v":"007"}""")]
    [InlineData("bigint", "7", "1e999", "double", "7.0 ", """ {"v":1e999}""")]
    [InlineData("bigint", "9007199254740993", "1", "double", """ {"v":9007199254740993}""", "1.0 ")]
    [InlineData("float", "0.5", "true", "double", "0.5 ", """ {"v":true}""")]
    [InlineData("decimal(3,1)", "1.5", "1000.25", "decimal(6,2)", "1.50 ", "1000.25 ")]
    [InlineData("bigint", "7", "10.50", "string", "7 ", "10.50 ")]
    [InlineData("boolean", "true", "\"\\u00e9\\\"\"", "string", "true ", "é\" ")]
    [InlineData("struct<a:int>", """{"a":1}""", "[1,2.0]", "string", """{"a":1} """, "[1,2.0] ")]
    public async Task A_value_is_in_the_column_if_the_new_type_holds_it_and_otherwise_rescued(
        string from,
        string first,
        string second,
        string to,
        string firstAfter,
        string secondAfter
    )
    {
        Source = $$$"""{"format_options": {"schema": "id int, v {{{from}}}"}}""";
        await AppendAsync($$"""{"id":1,"v":{{first}}}""", $$"""{"id":2,"v":{{second}}}""");
        await WidenAsync("v", to);
        Assert.Equal([firstAfter, secondAfter], Texts("v"));
        Assert.Equal((to, "string"), (TypeOf(Table, "v"), TypeOf(Table, "_rescued_data")));
    }

    [Theory]
    [InlineData("items.price", "double")]
    [InlineData("Items[].Price", "double")]
    public async Task A_field_inside_arrays_is_mended_element_by_element(string path, string type)
    {
        await AppendAsync(
            """{"id":1,"items":[{"price":1,"n":1}]}""",
            """{"id":2,"items":[{"price":2},null,{"price":2.5,"n":0.5},{"price":3.5}]} {"id":3} {"id":4,"items":[{"price":4.5}]}"""
        );
        await WidenAsync(path, type);
        Assert.Equal(
            ["[1.0] ", """[2.0, NULL, 2.5, 3.5] {"items[2].n":0.5}""", " ", "[4.5] "],
            Texts("[item.price FOR item IN items]")
        );
        Assert.Contains("price:double", TypeOf(Table, "items"));
    }

    [Theory]
    [InlineData("array<int>", "[1]", "[2,2.5]", "v", "double", "[2.0, 2.5] ")]
    [InlineData("array<int>", "[1]", "[2,2.5]", "v", "array<double>", "[2.0, 2.5] ")]
    [InlineData("array<int>", "[1]", """[2.5,"x"]""", "v", "double", """ {"v":[2.5,"x"]}""")]
    [InlineData(
        "array<array<int>>",
        "[[1],null,[]]",
        "[null,[],[null,0.5]]",
        "v",
        "double",
        "[NULL, [], [NULL, 0.5]] "
    )]
    [InlineData("array<array<int>>", "[[1]]", """[[2],[3,"x"]]""", "v[][]", "string", "[[2], [3, x]] ")]
    [InlineData("map<string,int>", """{"a":1}""", """{"a b":2.5,"c":3}""", "v", "double", "{a b=2.5, c=3.0} ")]
    public async Task Elements_and_the_values_of_maps_are_mended(
        string from,
        string first,
        string second,
        string path,
        string to,
        string after
    )
    {
        Source = $$$"""{"format_options": {"schema": "id int, v {{{from}}}"}}""";
        await AppendAsync(
            $$"""{"id":1,"v":{{first}}}""",
            $$"""{"id":3,"v":{{first}}} {"id":2,"v":{{second}}} {"id":5} {"id":4,"v":{{first}}}"""
        );
        await WidenAsync(path, to);
        var texts = Texts("v");
        Assert.Contains("1", texts[0]);
        Assert.Equal([texts[0], after, texts[0], texts[0], " "], texts);
    }

    [Fact]
    public async Task A_renamed_key_and_another_rescue_column_are_found()
    {
        Source = """{"format_options": {"rescuedDataColumn": "extra"}}""";
        await AppendAsync("""{"id":1,"Unit Price":1}""", """{"id":2,"Unit Price":1.5}""");
        await ReportAsync("table", "widen", "shop.orders", "unit_price", "double", "--rescued-column", "extra");
        await AppendAsync("""{"id":3,"Unit Price":2.5}""");
        Assert.Equal(["1.0 ", "1.5 ", "2.5 "], Texts("unit_price", "extra"));
    }

    [Fact]
    public async Task A_job_that_declares_the_old_type_goes_on_appending()
    {
        Source = """{"format_options": {"schema": "id int, price bigint"}}""";
        await AppendAsync("""{"id":1,"price":1}""", """{"id":2,"price":1.5}""");
        await WidenAsync("price", "double");
        await AppendAsync("""{"id":3,"price":2.5}""");
        Assert.Equal(["1.0 ", "1.5 ", "2.5 "], Texts("price"));
    }

    [Fact]
    public async Task A_sorted_table_is_sorted_by_the_mended_values()
    {
        Target = """, "bucketBy": {"buckets": 1, "columns": ["id"]}, "sortBy": ["price"]""";
        await AppendAsync("""{"id":1,"price":1} {"id":2,"price":3}""", """{"id":3,"price":2.5}""");
        await WidenAsync("price", "double");
        Assert.Equal(["1", "3", "2"], DuckDb.Texts($"SELECT id FROM '{Assert.Single(Files)}'"));
    }

    [Theory]
    [InlineData("day", "string", "day is a partition key")]
    [InlineData("id", "double", "id is a bucket column")]
    [InlineData("prize", "string", "Did you mean 'price'?")]
    [InlineData("price", "bigint", "bigint is not wider")]
    [InlineData("price[]", "string", "expected an array or a map")]
    [InlineData("price", "dubble", "dubble")]
    public async Task A_wrong_call_is_refused_and_changes_nothing(string path, string type, string message)
    {
        Target = """, "partitionKeys": ["day"], "bucketBy": {"buckets": 2, "columns": ["id"]}""";
        await AppendAsync("""{"id":1,"day":1,"price":1.5}""");
        string[] files = Files;
        var run = await GlueletAsync("table", "widen", "shop.orders", path, type);
        Assert.Equal(2, run.Code);
        Assert.Contains(message, run.Error);
        Assert.Equal(files, Files);
    }

    [Fact]
    public async Task A_damaged_file_stops_it_with_the_table_unchanged()
    {
        await AppendAsync("""{"id":1}""");
        string damaged = Folder.Write("out/damaged.parquet", "no Parquet");
        string[] files = Files;
        var run = await GlueletAsync("table", "widen", "shop.orders", "id", "double");
        Assert.Equal((1, "bigint"), (run.Code, TypeOf(Table, "id")));
        Assert.Contains(damaged, run.Error);
        Assert.Equal(files, Files);
    }

    private static string TypeOf(JsonNode table, string column) =>
        table.ItemsAt("StorageDescriptor", "Columns").Single(each => each.TextAt("Name") == column).TextAt("Type");

    private Task<JsonNode> WidenAsync(string path, string type) =>
        ReportAsync("table", "widen", "shop.orders", path, type);

    /// <summary>Each row's value and what it has rescued, with nothing for null.</summary>
    private List<string> Texts(string value, string rescued = "_rescued_data") =>
        DuckDb.Texts($"SELECT concat(({value})::VARCHAR, ' ', {rescued}) FROM {DuckDb.Scan(Out)} ORDER BY id");
}
