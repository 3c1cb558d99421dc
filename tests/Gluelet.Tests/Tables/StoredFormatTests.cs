using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Tables;
using Gluelet.Tests.Simulation;

namespace Gluelet.Tests.Tables;

/// <summary>
/// Tables outlive releases. What is written here may gain members that older code can ignore, and nothing else without
/// a new format version.
/// </summary>
public class StoredFormatTests
{
    private const string Id = "6edaac3909ac886a3191289b4c90561c";
    private const string Schema =
        """{"type":"struct","fields":[{"name":"id","type":"long","nullable":true,"metadata":{}},{"name":"day","type":"string","nullable":true,"metadata":{}}]}""";
    private const string Commit = $$"""
        "outcome":"committed","time":"TIME","job":"orders","sources":[{"id":"{{Id}}","path":"s3://raw/orders/1"}],"added":[{"staged":"0.tmp","path":"day=a/part-00000-RUN.snappy.parquet","partition":["a"],"rows":1,"bytes":32}]
        """;

    private readonly World _world = new();
    private readonly List<string> _written = [];

    public StoredFormatTests()
    {
        _world.Drop("orders/1", "1,a");
        _world.BeforePut = (path, content) =>
        {
            if (
                !path.StartsWith(World.State, StringComparison.Ordinal)
                || path.EndsWith(".tmp", StringComparison.Ordinal)
            )
                return;
            string line = Regex.Replace(
                $"{path[World.State.Length..]} {Encoding.UTF8.GetString(content)}",
                @"\d{8}T\d{9}Z-[0-9a-f]{16}",
                "RUN"
            );
            _written.Add(Regex.Replace(line, @"2026-03-01T\d\d:\d\d:\d\d\.\d{3}Z", "TIME"));
        };
    }

    [Fact]
    public void An_append_writes_a_marker_a_claim_the_schema_and_a_record()
    {
        _world.Run(World.JobOf(target: target => target with { Table = null }));

        Assert.Equal(
            [
                $$"""pending/RUN {"formatVersion":1,"job":"orders","until":"TIME","sources":["{{Id}}"]}""",
                $$"""claims/orders/{{Id}} {"formatVersion":1,"run":"RUN"}""",
                $$"""schema.json {"formatVersion":1,"revision":1,"rewrite":null,"partitionKeys":["day"],"schema":{{Schema}}}""",
                $$"""runs/RUN {"formatVersion":1,{{Commit}},"table":null,"columnsRevision":0}""",
            ],
            _written
        );
    }

    [Fact]
    public void An_overwrite_writes_its_record_and_its_claims_under_its_lock()
    {
        const string Storage = """
            {"classification":"parquet","compression":"snappy","inputFormat":"org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat","outputFormat":"org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat","serDe":"org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe","serDeParameters":{"serialization.format":"1"},"tableParameters":{}}
            """;
        const string Table = """{"database":"shop","name":"orders"}""";
        const string Rewrite = $$"""
            {"number":1,"removed":["day=z/old"],"schema":{{Schema}},"replacesSchema":true,"replacesPartitions":true,"table":{{Table}},"updatesCatalog":true,"keepsColumns":false,"partitionKeys":["day"],"storage":{{Storage}},"bucketing":null}
            """;
        _world.Put(World.Lake + "day=z/old", "rows");

        _world.Run(World.JobOf(mode: SaveMode.Overwrite));

        Assert.Equal(
            [
                """pending/RUN {"formatVersion":1,"job":"orders","until":"TIME","sources":[]}""",
                """rewrite.json {"formatVersion":1,"number":1,"run":"RUN"}""",
                $$"""runs/RUN {"formatVersion":1,{{Commit}},"table":{{Table}},"columnsRevision":0,"rewrite":{{Rewrite}}}""",
                $$"""claims/orders/{{Id}} {"formatVersion":1,"run":"RUN"}""",
                """rewrite.json {"formatVersion":1,"number":1}""",
            ],
            _written
        );
    }
}
