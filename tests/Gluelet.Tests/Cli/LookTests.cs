using System.Text;
using Gluelet.Cli;

namespace Gluelet.Tests.Cli;

public sealed class LookTests : IDisposable
{
    private const string Orders = """
        {"id":1,"day":"a","who":{"name":"민수","tags":["x"]}}
        {"id":2,"day":"b","who":{"name":"Ann\u001b[2J"}}
        {"id":2,"day":"b"}
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Schema_prints_the_tree_that_Spark_does() =>
        Assert.Equal(
            """
            root
             |-- m: map (nullable = true)
             |    |-- key: string
             |    |-- value: array (valueContainsNull = true)
             |    |    |-- element: struct (containsNull = true)
             |    |    |    |-- n: integer (nullable = true)
             |-- fee: decimal(5,2) (nullable = true)
            """,
            await RunAsync("schema", "-", "--schema", "m map<string,array<struct<n:int>>>, fee decimal(5,2)")
        );

    [Theory]
    [InlineData("ddl", "schema")]
    [InlineData("json", "schema")]
    [InlineData("withSchema", "withSchema")]
    public async Task Each_form_is_an_option_that_gives_the_same_schema(string form, string option) =>
        Assert.Equal(
            "day string, id bigint, who struct<name:string,tags:array<string>>",
            await RunAsync(
                "schema",
                _folder.Write("other.json", "{}"),
                "--as",
                "ddl",
                "--option",
                $"{option}={await RunAsync("schema", "-", "--as", form)}"
            )
        );

    [Fact]
    public async Task A_profile_counts_each_column() =>
        Assert.EndsWith(
            """
            |      id|       bigint|    0|       2|           1|   2|
            |who.name|       string|    1|       2|Ann\u001b[2J|민수|
            |who.tags|array<string>|    2|       1|            |    |
            +--------+-------------+-----+--------+------------+----+
            """,
            await RunAsync("schema", "-", "--profile")
        );

    [Fact]
    public async Task Show_prints_the_first_rows_and_says_that_there_are_more() =>
        Assert.Equal(
            """
            +---+---+-----------------+
            |day| id|              who|
            +---+---+-----------------+
            |  a|  1|{"name":"민수"...|
            +---+---+-----------------+
            only showing top 1 row
            """,
            await RunAsync("show", "-", "-n", "1", "--truncate", "17")
        );

    [Fact]
    public async Task A_type_from_the_last_record_holds_for_the_first_rows_too()
    {
        string json = _folder.Write(
            "a.json",
            string.Concat(Enumerable.Repeat("{\"n\":1}\n", 300_000)) + """{"n":0.5,"late":true}"""
        );
        string csv = _folder.Write("a.csv", "n\n" + string.Concat(Enumerable.Repeat("1\n", 700_000)) + "0.5");
        Assert.Equal("""{"late":null,"n":1.0}""", await RunAsync("show", json, "-n", "1", "--json"));
        string[] rows = (
            await RunAsync(
                "show",
                csv,
                "-n",
                "800000",
                "--json",
                "--option",
                "header=true",
                "--option",
                "inferSchema=true"
            )
        ).Split('\n');
        Assert.Equal((700_001, """{"n":1.0}""", """{"n":0.5}"""), (rows.Length, rows[0], rows[^1]));
    }

    [Fact]
    public async Task A_table_is_read_by_its_name()
    {
        await RunAsync(
            "convert",
            _folder.Write("a.json", Orders),
            _folder.Path + "out",
            "--partition-keys",
            "day",
            "--table",
            "shop.orders"
        );
        Assert.Equal(
            "id bigint, who struct<name:string,tags:array<string>>, day string",
            await RunAsync("schema", "shop.orders", "--as", "ddl")
        );
        Assert.EndsWith("""{"id":2,"who":null,"day":"b"}""", await RunAsync("show", "shop.orders", "--json"));
    }

    private async Task<string> RunAsync(params string[] arguments)
    {
        StringWriter output = new(),
            error = new();
        var environment = new Engine(new EngineOptions { CatalogFolder = _folder.Path + "catalog" })
            .WithSql()
            .Environment;
        Shell shell = new(output, error, _ => environment)
        {
            OpenInput = () => new MemoryStream(Encoding.UTF8.GetBytes(Orders)),
        };
        Assert.Equal((0, ""), (await CommandLine.RunAsync(arguments, shell, default), error.ToString()));
        return output.ToString().TrimEnd();
    }
}
