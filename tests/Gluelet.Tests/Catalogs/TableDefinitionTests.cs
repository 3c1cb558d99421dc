using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Jobs;
using Gluelet.Tests.Simulation;
using Gluelet.Types;

namespace Gluelet.Tests.Catalogs;

public class TableDefinitionTests
{
    private const string Theirs = """
        {"Name":"orders","DatabaseName":"shop","VersionId":"7","CreatedBy":"them","Description":"Orders","Owner":"sales","TableType":"EXTERNAL_TABLE",
         "Parameters":{"projection.enabled":"false"},"PartitionKeys":[{"Name":"day","Type":"varchar(10)","Comment":"UTC"}],
         "StorageDescriptor":{"Location":"s3a://lake/orders","SerdeInfo":{"SerializationLibrary":"parquet.hive.serde.ParquetHiveSerDe"},
          "Columns":[{"Name":"odd","Type":"uniontype<int,string>"},{"Name":"id","Type":"int","Comment":"The key","Parameters":{"pii":"no"}},
                     {"Name":"s","Type":"struct<a-b:varchar(8)>"}]}}
        """;

    private readonly World _world = new();
    private readonly Job _job = World.JobOf();

    [Fact]
    public void A_new_table_and_its_partitions_have_what_Athena_needs()
    {
        _world.Ingest(_job, _world.Drop("orders/1", "1,a", "tags array<struct<k:decimal(9,2)>>"));

        Assert.Equal(
            ("EXTERNAL_TABLE", "parquet", "TRUE"),
            (
                _world.Table.TextAt("TableType"),
                _world.Table.TextAt("Parameters", "classification"),
                _world.Table.TextAt("Parameters", "EXTERNAL")
            )
        );
        Assert.Equal("""[{"Name":"day","Type":"string"}]""", _world.Table["PartitionKeys"].ToJsonString());
        Assert.All([(_world.Table, World.Lake), (_world.Partitions["a"], World.Lake + "day=a/")], each =>
        {
            var descriptor = each.Item1["StorageDescriptor"];
            Assert.Equal(["id bigint", "tags array<struct<k:decimal(9,2)>>"], World.ColumnsOf(each.Item1));
            Assert.Equal(each.Item2, descriptor.TextAt("Location"));
            Assert.Equal(
                "org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat",
                descriptor.TextAt("InputFormat")
            );
            Assert.Equal(
                "org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe",
                descriptor.TextAt("SerdeInfo", "SerializationLibrary")
            );
        });
    }

    [Fact]
    public void Somebody_elses_table_gives_the_types_and_is_updated_only_to_grow()
    {
        _world.Table = JsonNode.Parse(Theirs).AsObject();
        _world.Ingest(_job, _world.Drop("orders/1", "1,a"));
        Assert.Equal("7", _world.Table.TextAt("VersionId"));
        Assert.Contains("id:int", _world.Text(_world.DataFiles().Single()));
        _world.Partitions["a"]["Parameters"] = new JsonObject { ["numRows"] = "1" };

        _world.Ingest(_job, _world.Drop("orders/2", "2,b", "s struct<c:int>, n double"));

        string[] columns = ["odd uniontype<int,string>", "id int", "s struct<a-b:varchar(8),c:int>", "n double"];
        Assert.All([_world.Table, .. _world.Partitions.Values], each => Assert.Equal(columns, World.ColumnsOf(each)));
        Assert.All(
            ["Orders", "sales", "projection.enabled", "varchar(10)", "UTC", "The key", "pii", "s3a://lake/orders"],
            kept => Assert.Contains(kept, _world.Table.ToText())
        );
        Assert.Equal("1", _world.Partitions["a"].TextAt("Parameters", "numRows"));
    }

    [Fact]
    public void A_value_for_a_column_of_an_unknown_type_fails_only_its_object()
    {
        _world.Table = JsonNode.Parse(Theirs).AsObject();

        var result = _world.Ingest(_job, _world.Drop("orders/1", "1,a", "odd int"), _world.Drop("orders/2", "2,a"));

        Assert.StartsWith(
            "s3://raw/orders/1: column odd has the type 'uniontype<int,string>'",
            Assert.Single(result.Failures).Message
        );
        Assert.Equal("2,a", _world.Shown());
    }

    [Theory]
    [InlineData("s3a://lake/orders", "s3://lake/orders2/", "has the location 's3://lake/orders2/'")]
    [InlineData("\"day\"", "\"month\"", "has the partition keys [month], but the job has [day]")]
    [InlineData("ParquetHiveSerDe", "JsonSerDe", "has the format parquet.hive.serde.JsonSerDe")]
    [InlineData("\"projection.enabled\":\"false\"", "\"table_type\":\"ICEBERG\"", "has the format iceberg")]
    [InlineData("\"Location\"", "\"SchemaReference\":{},\"Location\"", "SchemaReference")]
    [InlineData("\"Location\"", "\"BucketColumns\":[\"id\"],\"Location\"", "is bucketed")]
    [InlineData("EXTERNAL_TABLE", "VIRTUAL_VIEW", "is a view")]
    [InlineData("\"projection.enabled\":\"false\"", "\"gluelet.formatVersion\":\"3\"", "Upgrade Gluelet")]
    public void A_table_that_does_not_fit_the_job_is_refused_before_anything_is_written(
        string ours,
        string theirs,
        string complaint
    )
    {
        _world.Table = JsonNode.Parse(Theirs.Replace(ours, theirs)).AsObject();

        string message = Assert
            .ThrowsAny<GlueletException>(() => _world.Ingest(_job, _world.Drop("orders/1", "1,a")))
            .Message;

        Assert.StartsWith("Table shop.orders ", message);
        Assert.Contains(complaint, message);
        Assert.Empty(_world.Under(World.Lake));
    }

    [Fact]
    public void A_folder_with_no_table_refuses_other_partition_keys_until_it_is_overwritten()
    {
        var job = World.JobOf(target: target => target with { Table = null });
        _world.Ingest(job, _world.Drop("orders/1", "1,a"));
        var flat = job with { Name = "flat", Target = job.Target with { PartitionKeys = [] } };

        Assert.Contains(
            "has the partition keys [day]",
            Assert.Throws<InvalidJobException>(() => _world.Run(flat)).Message
        );

        _world.Run(flat with { Target = flat.Target with { Mode = Gluelet.Tables.SaveMode.Overwrite } });
        Assert.StartsWith(World.Lake + "part-", _world.DataFiles().Single());
        Assert.Equal(1, _world.Run(flat).ObjectsSkipped);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 0)]
    public void UpdateBehavior_LOG_adds_only_partitions_and_enableUpdateCatalog_false_nothing(
        bool updates,
        int partitions
    )
    {
        _world.Table = JsonNode.Parse(Theirs).AsObject();

        _world.Ingest(
            World.JobOf(target: target => target with { UpdatesCatalog = updates, KeepsCatalogColumns = updates }),
            _world.Drop("orders/1", "1,a", "n int")
        );

        Assert.Equal(
            ("7", partitions, "1,a"),
            (_world.Table.TextAt("VersionId"), _world.Partitions.Count, _world.Shown(throughCatalog: false))
        );
    }

    [Fact]
    public void The_table_remembers_how_the_source_spells_each_field()
    {
        StructType inner = new([new("e", DataType.Long, "E"), new("e_1", DataType.Long, "e")]);
        StructType schema = new([
            new("unit_price", DataType.Double, "Unit Price"),
            new("items", new MapType(DataType.String, new ArrayType(inner))),
            new("day", DataType.Date, "Day"),
        ]);

        var input = TableInputs.WithSchema(null, _job.Target.Layout, schema, replaces: false);

        Assert.Equal(
            """{"unit_price":"Unit Price","items.e":"E","items.e_1":"e","day":"Day"}""",
            input.TextAt("Parameters", "gluelet.spellings")
        );
        Assert.Equal(schema, new CatalogTable(_job.Target.Table, input).Schema);
    }

    [Fact]
    public void A_type_that_is_too_long_for_Glue_fails_its_object_and_names_the_limit()
    {
        string wide =
            $"s struct<{string.Join(',', Enumerable.Range(0, 700).Select(i => $"{new string('k', 200)}{i}:int"))}>";

        var result = _world.Ingest(_job, _world.Drop("orders/1", "1,a", wide));

        Assert.Matches("type of column s .* limit is 131,072.*schemaHints", Assert.Single(result.Failures).Message);
        Assert.Null(_world.Table);
    }

    [Theory]
    [InlineData("array<struct<a:char(2)>>", "array<struct<a:string,b:int>>", "array<struct<a:char(2),b:int>>")]
    [InlineData(
        "map<varchar(3),struct<`x,>y`:decimal(9,2)>>",
        "map<string,struct<`x,>y`:decimal(9,2),b:int>>",
        "map<varchar(3),struct<`x,>y`:decimal(9,2),b:int>>"
    )]
    [InlineData(
        "struct<s:struct<a:integer>,t:varchar(1)>",
        "struct<s:struct<a:int,b:int>,t:string>",
        "struct<s:struct<a:integer,b:int>,t:varchar(1)>"
    )]
    [InlineData("struct<a:int,b:int>", "struct<b:string>", "struct<b:string>")]
    [InlineData("array<int>", "double", "double")]
    public void A_type_string_keeps_its_own_words_where_it_does_not_change(
        string text,
        string wanted,
        string changed
    ) => Assert.Equal(changed, HiveTypeText.Change(text, DdlParser.ParseType(text), DdlParser.ParseType(wanted)));
}
