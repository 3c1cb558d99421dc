using System.Text.Json.Nodes;
using Gluelet.Formats.Orc.Writing;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Sources.Memory;
using Gluelet.Tests.Writing;
using Gluelet.Types;

namespace Gluelet.Tests.Formats.Typed;

/// <summary>
/// The readers are held to Java's files elsewhere, so here they judge the writers. Spark and Trino do in tests/interop.
/// </summary>
public class TypedTableTests : TypedBench
{
    [Theory]
    [InlineData("orc", "none snappy zlib zstd lz4")]
    [InlineData("avro", "none snappy deflate zstandard bzip2 xz")]
    public async Task Any_rows_come_back_as_they_do_from_Parquet(string format, string codecs)
    {
        for (int seed = 0; seed < 36; seed++)
        {
            Random random = new(seed);
            var schema = RandomData.Struct(random, depth: 3);
            double nullChance = new[] { 0, 0.1, 0.9 }[random.Next(3)];
            object[] rows =
            [
                .. Enumerable
                    .Range(0, random.Next(1, 1500))
                    .Select(_ => RandomData.Value(random, schema, nullChance, mayBeNull: false)),
            ];
            JsonObject options = new() { ["compression"] = codecs.Split(' ')[seed % codecs.Split(' ').Length] };
            if (format is "orc")
                (options["orc.compress.size"], options["orc.row.index.stride"], options["orc.stripe.size"]) = (
                    random.Next(20, 3000),
                    random.Next(100, 700),
                    20_000
                );

            string expected = DuckDb.Scan(await WriteAsync(schema, rows, $"{seed}-parquet", "parquet", []));
            string found = await AsParquetAsync(await WriteAsync(schema, rows, $"{seed}", format, options));

            // Small stripes go to several files at once, which have no order.
            Assert.Equal(Types($"FROM {expected}"), Types($"FROM {found}"));
            Assert.Equal(
                DuckDb.Rows($"FROM {expected}").Order(StringComparer.Ordinal),
                DuckDb.Rows($"FROM {found}").Order(StringComparer.Ordinal)
            );
        }
    }

    [Fact]
    public async Task Integers_in_every_kind_of_run_come_back()
    {
        Random random = new(1);
        List<long> values = [];
        for (int run = 0; run < 400; run++)
        {
            long value = random.Next(8) == 0 ? long.MaxValue - 20 : random.NextInt64() >> random.Next(64);
            (long step, int jitter) = (random.Next(-1, 2) * (random.NextInt64() >> random.Next(64)), random.Next(3));
            for (int count = random.Next(1, 600); count > 0; count--)
                values.Add(value += step + Math.Sign(step) * random.Next(jitter + 1));
        }

        object[] rows = [.. values.Select(value => new Dictionary<string, object> { ["n"] = value })];
        string found = await AsParquetAsync(
            await WriteAsync(DdlParser.ParseSchema("n bigint"), rows, "runs", "orc", [])
        );
        Assert.Equal(values.Select(value => $"{value}"), DuckDb.Texts($"FROM {found}"));
    }

    [Theory]
    [InlineData("orc")]
    [InlineData("avro")]
    public async Task A_query_merges_files_whose_types_differ(string format)
    {
        string[] records = ["""{"id":1}""", """{"id":2.5,"note":"x"}"""];
        foreach (var (index, record) in records.Index())
            Succeeds(await GlueletAsync("convert", Folder.Write("in.json", record), $"{Out}{index}", "--to", format));
        Assert.Equal("1.0 2.5x", await QueryAsync("concat(id, note)", $"{format}.`{Out}`"));
    }

    [Fact]
    public void The_hashes_of_bloom_filters_are_those_of_ORCs_own_writer()
    {
        Assert.Equal(0x99a97b029023564d, (ulong)BloomFilter.HashOf("colour-030002"u8));
        Assert.Equal(0xc7d002490f9d87a7, (ulong)BloomFilter.HashOf(30002));
    }

    [Theory]
    [InlineData("orc")]
    [InlineData("avro")]
    public async Task A_field_may_turn_up_late_in_an_object(string format)
    {
        string early = string.Concat(
            Enumerable.Range(0, 60_000).Select(id => $$"""{"m":{"z":[{"b":1}]},"id":{{id}} }""" + "\n")
        );
        string source = Folder.Write("in.json", early + """{"a":"x","id":-1,"m":{"k":true,"z":[{"a":2}]}}""");
        Succeeds(await GlueletAsync("convert", source, Out, "--to", format));
        AssertSameRows(await AsParquetAsync(source), await AsParquetAsync(Out));
    }

    [Theory]
    [InlineData("orc", "zlib", "org.apache.hadoop.hive.ql.io.orc.OrcSerde")]
    [InlineData("avro", "deflate", "org.apache.hadoop.hive.serde2.avro.AvroSerDe")]
    public async Task A_table_grows_is_compacted_widened_and_overwritten(string format, string codec, string serDe)
    {
        string target =
            $$""", "format": "{{format}}", "partitionKeys": ["day"], "format_options": {"compression": "{{codec}}"}""";
        Target = target;
        await AppendAsync("""{"id":1,"day":"a"}""", """{"id":2,"day":"a","s":{"x":1}}""", """{"id":2.5,"day":"b"}""");
        Assert.Equal(serDe, Table.TextAt("StorageDescriptor", "SerdeInfo", "SerializationLibrary"));

        await ReportAsync("compact", "shop.orders");
        Assert.Equal(2, Files.Length);
        Succeeds(await GlueletAsync("table", "widen", "shop.orders", "id", "double"));
        Assert.All(Files, file => Assert.EndsWith($".{codec}.{format}", file));
        Assert.Equal("1.0a 2.0a1 2.5b", await QueryAsync("concat(id, day, s.x)", "shop.orders"));
        Assert.Equal("a a b", await QueryAsync("day", $"{format}.`{Out}`"));

        Directory.Delete(Folder.Path + "in", recursive: true);
        Target = target + """, "mode": "overwrite" """;
        await AppendAsync("""{"id":3,"day":"c"}""");
        Assert.Equal("3c", await QueryAsync("concat(id, day)", "shop.orders"));
    }

    [Fact]
    public async Task Buckets_and_bloom_filters_survive_compaction_by_the_tables_name()
    {
        Target =
            """, "format": "orc", "bucketBy": {"buckets": 2, "columns": ["id"]}, "format_options": {"compression": "none", "orc.bloom.filter.columns": "id"}""";
        await AppendAsync([.. Enumerable.Range(0, 8).Select(id => $$"""{"id":{{id}}}""")]);
        await ReportAsync("compact", "shop.orders");

        // The usual filter takes 11,984 bytes.
        Assert.Equal(2, Files.Length);
        Assert.All(Files, file => Assert.InRange(new FileInfo(file).Length, 11_984, 13_000));
        Assert.Equal("0 1 2 3 4 5 6 7", await QueryAsync("id", "shop.orders"));
    }

    [Fact]
    public async Task Files_whose_types_differ_are_read_in_the_widest()
    {
        foreach (
            (string name, string json) in new[]
            {
                ("a", """{"n":1}"""),
                ("b", """{"n":1.5,"s":"x"}"""),
                ("c", """{"n":9007199254740993}"""),
            }
        )
            Succeeds(
                await GlueletAsync(
                    "convert",
                    Folder.Write($"{name}.json", json),
                    $"{Folder.Path}in/{name}",
                    "--to",
                    "orc"
                )
            );
        Assert.Equal(
            [
                """{"n":1.0,"s":null,"_rescued_data":null}""",
                """{"n":1.5,"s":"x","_rescued_data":null}""",
                """{"n":null,"s":null,"_rescued_data":"{\"n\":9007199254740993}"}""",
            ],
            DuckDb.Rows($"FROM {await AsParquetAsync(Folder.Path + "in")}")
        );
    }

    [Fact]
    public async Task Avro_respells_the_names_that_it_cannot_have()
    {
        Succeeds(
            await GlueletAsync(
                "convert",
                Folder.Write("in.json", """{"1st":1,"a b":{"x-y":2},"a_b":3,"größe":4}"""),
                Out,
                "--to",
                "avro"
            )
        );
        Assert.Equal(
            ["""{"_1st":1,"a_b":{"x_y":2},"a_b_1":3,"größe":4}"""],
            DuckDb.Rows($"FROM {await AsParquetAsync(Out)}")
        );
    }

    [Fact]
    public async Task An_Avro_table_that_Athena_would_misread_is_refused()
    {
        Folder.Write("in/a", """{"n":1}""");
        var run = await RunAsync(
            """{"format_options": {"schema": "n smallint"}}""",
            """{"format": "avro", "database": "shop", "table_name": "orders"}"""
        );
        Assert.Contains("no smallint", run.Error);
        Assert.Empty(Files);
    }

    [Fact]
    public async Task A_bloom_filter_on_no_column_is_a_warning()
    {
        var run = await GlueletAsync(
            "convert",
            Folder.Write("in.json", """{"id":1}"""),
            Out,
            "--to",
            "orc",
            "--target-option",
            "orc.bloom.filter.columns=id,nmae"
        );
        Assert.Equal("warning: the ORC options name the column 'nmae', which the files lack", run.Error.Trim());
    }

    [Theory]
    [InlineData("org.apache.spark.sql.execution.datasources.orc.OrcFileFormat", "org.apache.spark.sql.hive.orc")]
    [InlineData("com.databricks.spark.avro", "org.apache.spark.sql.avro.AvroFileFormat")]
    [InlineData(
        "org.apache.spark.sql.parquet",
        "org.apache.spark.sql.execution.datasources.v2.parquet.ParquetDataSourceV2"
    )]
    public async Task Sparks_class_names_are_formats(string written, string read)
    {
        Folder.Write("in/a", """{"id":1}""");
        Succeeds(await RunAsync("""{"format": "org.apache.spark.sql.json"}""", $$"""{"format": "{{written}}"}"""));
        var run = await GlueletAsync(
            "sql",
            $"CREATE TEMPORARY VIEW v USING {read} OPTIONS (path '{Out}'); FROM v",
            "--json"
        );
        Assert.Equal("""{"id":1}""", run.Output.Trim());
    }

    private async Task<string> QueryAsync(string value, string table) =>
        (await ReportAsync("sql", $"SELECT string_agg({value}, ' ' ORDER BY {value}) AS found FROM {table}")).TextAt(
            "found"
        );

    private async Task<string> WriteAsync(
        StructType schema,
        object[] rows,
        string name,
        string format,
        JsonObject options
    )
    {
        BatchSplit split = new([.. rows.Chunk(500).Select(part => TestRows.Batch(schema, part))]);
        JsonObject target = new()
        {
            ["connection_options"] = new JsonObject { ["path"] = name },
            ["format"] = format,
            ["format_options"] = options,
        };
        var job = JobFile.Parse(new(new MemorySource(split, new BatchFormat())), target, Folder.Path, Environment);
        Assert.Empty(
            (await new JobRunner(job, Environment, new Converter(job, Environment)).RunAsync(null, default)).Failures
        );
        return $"{Folder.Path}{name}/";
    }
}
