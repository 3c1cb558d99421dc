using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Tables;

namespace Gluelet.Tests.Writing;

public sealed class FileRuleTests : IDisposable
{
    private const string Partitioned = $"{TargetJob.InTable}, 'partitionKeys': ['day']";
    private const string Bucketed =
        $"{Partitioned}, 'bucketBy': {{'buckets': 8, 'columns': ['Name']}}, 'sortBy': ['age']";
    private const string Row = """{"day":1,"Name":"abc","age":3}""";

    private readonly TargetJob _job = new();

    public void Dispose() => _job.Dispose();

    [Theory]
    [InlineData("append")]
    [InlineData("overwrite")]
    public async Task Buckets_are_declared_for_Athena_and_for_Spark(string mode)
    {
        await _job.RunAsync($"{Bucketed}, 'mode': '{mode}'", Row);
        await _job.RunAsync(Bucketed, """{"day":1,"name":"hello","more":true}""");

        Assert.Equal(
            ["00000.c000.snappy.parquet", "00004.c000.snappy.parquet"],
            _job.Files.Select(file => file.Split('_')[^1]).Order()
        );
        foreach (JsonObject entry in (JsonObject[])[_job.Table, Assert.Single(_job.Partitions)])
        {
            JsonNode descriptor = entry["StorageDescriptor"];
            Assert.Equal(
                """spark 8 ["name"] [{"Column":"age","SortOrder":1}]""",
                $"{entry.TextAt("Parameters", "bucketing_format")} {descriptor["NumberOfBuckets"]} "
                    + $"{descriptor["BucketColumns"].ToText()} {descriptor["SortColumns"].ToText()}"
            );
        }

        string Spark(string key) => _job.Table.TextAt("Parameters", $"spark.sql.sources.{key}");
        Assert.Equal(
            "parquet 8 1 name 1 age 1 day 1",
            string.Join(
                ' ',
                [
                    Spark("provider"),
                    .. "numBuckets numBucketCols bucketCol.0 numSortCols sortCol.0 numPartCols partCol.0 numParts"
                        .Split(' ')
                        .Select(key => Spark($"schema.{key}")),
                ]
            )
        );
        Assert.Equal(
            ["age", "name", "more", "day"],
            JsonText.Parse(Spark("schema.part.0")).ItemsAt("fields").Select(field => field.TextAt("name"))
        );
    }

    [Theory]
    [InlineData(Bucketed, Partitioned, "but the job writes no buckets")]
    [InlineData(Partitioned, Bucketed, "has no buckets")]
    [InlineData(
        Bucketed,
        $"{Partitioned}, 'bucketBy': {{'buckets': 4, 'columns': 'name'}}, 'sortBy': 'age'",
        "but the job writes 4 buckets"
    )]
    [InlineData(
        Bucketed,
        $"{Partitioned}, 'bucketBy': {{'buckets': 8, 'columns': 'age'}}, 'sortBy': 'age'",
        "but the job writes 8 buckets by [age]"
    )]
    [InlineData(
        Bucketed,
        $"{Partitioned}, 'bucketBy': {{'buckets': 8, 'columns': 'name'}}, 'mode': 'overwrite'",
        "sorted by [age]), but"
    )]
    public async Task A_table_with_other_buckets_is_refused(string first, string second, string expected)
    {
        await _job.RunAsync(first, Row);
        Assert.Contains(expected, await _job.FailureOfAsync(second, Row));
    }

    [Fact]
    public void Buckets_by_Hives_hash_or_known_only_to_Spark_are_recognised()
    {
        Bucketing ours = new(8, ["id"], []);
        JsonObject hive = JsonText.ParseObject(
            """{"StorageDescriptor": {"NumberOfBuckets": 8, "BucketColumns": ["id"]}}"""
        );
        JsonObject spark = JsonText.ParseObject(
            """{"Parameters": {"spark.sql.sources.schema.numBuckets": "8", "spark.sql.sources.schema.bucketCol.0": "ID"}}"""
        );

        Assert.Contains("Hive's hash", Bucketing.Difference(hive, ours));
        Assert.Contains("is bucketed", Bucketing.Difference(spark, null));
        Assert.Null(Bucketing.Difference(spark, ours));
    }

    [Fact]
    public void A_stored_rewrite_holds_the_buckets_and_the_parameters_of_its_table()
    {
        TableLayout layout = _job.Parse($"{Bucketed}, 'format': 'csv'").Target.Layout;
        string stored = RewriteJson.Write(new Rewrite(1, [], layout, null)).ToText();

        TableLayout read = RewriteJson.Read(JsonText.ParseObject(stored), layout.Folder).Layout;

        Assert.Equal("8 buckets by [name] sorted by [age]", read.Bucketing.ToString());
        Assert.Equal("1", read.Storage.TableParameters["skip.header.line.count"]);
    }

    [Fact]
    public async Task Each_csv_file_has_the_header_and_a_bucket_counts_its_files()
    {
        await _job.RunAsync(
            $"{Bucketed}, 'format': 'csv', 'maxRecordsPerFile': 1",
            Row,
            """{"day":1,"Name":"abc","age":2}"""
        );
        Assert.Equal(
            ["00004.c000.csv age,name\n2,abc\n", "00004.c001.csv age,name\n3,abc\n"],
            _job.Files.Select(file => $"{file.Split('_')[^1]} {File.ReadAllText(file)}").Order()
        );
    }

    [Fact]
    public async Task Repartitioning_by_a_column_keeps_equal_values_in_one_file()
    {
        await _job.RunAsync(
            "'format': 'text', 'repartition': {'numPartitions': 8, 'columns': ['v']}",
            "abc hello café hello".Split(' ').Select(value => $$"""{"v":"{{value}}"}""")
        );
        Assert.Equal(["abc\ncafé\n", "hello\nhello\n"], _job.Files.Select(File.ReadAllText).Order());
    }

    [Theory]
    [InlineData("'format': 'json'", "read_json")]
    [InlineData("'format': 'parquet'", "read_parquet")]
    [InlineData("'format': 'csv', 'maxRecordsPerFile': 1000000", "read_csv")]
    public async Task Files_end_near_the_target_size(string target, string reader)
    {
        Random random = new(1);
        await _job.RunAsync(
            $"{target}, 'targetFileSize': '512KB'",
            Enumerable.Range(0, 40_000).Select(id => $$"""{"id":{{id}},"v":"{{random.GetHexString(50)}}"}""")
        );

        long[] sizes = [.. _job.Files.Select(file => new FileInfo(file).Length).OrderDescending()];
        Assert.True(sizes.Length > 2);
        Assert.All(sizes[..^1], size => Assert.InRange(size, 512 << 10, 768 << 10));
        Assert.Equal(
            ["40000 40000"],
            DuckDb.Texts(
                $"SELECT count(*) || ' ' || count(DISTINCT id) FROM {reader}(['{string.Join("','", _job.Files)}'])"
            )
        );
    }

    [Theory]
    [InlineData(
        """{"day":1,"nane":"a","age":1}""",
        "the bucketBy column 'name' is not a column of the data. Did you mean 'nane'?"
    )]
    [InlineData("""{"day":1,"name":"a","age":[1]}""", "the sortBy column 'age' has the type array<bigint>")]
    public async Task A_column_that_cannot_serve_is_named(string row, string expected) =>
        Assert.Contains(expected, await _job.FailureOfAsync(Bucketed, row));

    [Theory]
    [InlineData("'sortBy': ['a']", "it needs bucketBy")]
    [InlineData("'bucketBy': {'buckets': 2, 'columns': ['a']}", "Give database and table_name")]
    [InlineData($"{Partitioned}, 'bucketBy': {{'buckets': 0, 'columns': ['a']}}", "from 1 to 100,000")]
    [InlineData($"{Partitioned}, 'bucketBy': {{'buckets': 2, 'colums': ['a']}}", "Did you mean 'columns'?")]
    [InlineData($"{Partitioned}, 'bucketBy': {{'buckets': 2, 'columns': ['Day']}}", "'day' is a partition key")]
    [InlineData("'coalesce': 1, 'repartition': 2", "not both")]
    [InlineData("'coalesce': 1, 'targetFileSize': '1mb'", "Give one or the other")]
    [InlineData("'targetFileSize': 128", "from 64KB to 4GB")]
    public void A_wrong_rule_is_explained(string target, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidJobException>(() => _job.Parse(target)).Message);
}
