using System.Text.Json.Nodes;

namespace Gluelet.Tests.Delta;

public class DeltaTargetTests : DeltaBench
{
    [Fact]
    public async Task An_append_with_a_new_column_is_one_version_that_keeps_what_others_noted()
    {
        await AppendAsync(1, 1);
        Commit(
            MetadataWith(
                "owner",
                "me",
                "{'name': 'note', 'type': 'integer', 'nullable': true, 'metadata': {'comment': 'kept'}}"
            )
        );
        Succeeds(await WriteAsync("{'id': 2, 'day': 'b', 'note': 5, 'a (b)': true}", connection: Partitioned));

        Assert.Equal((3, "1 2", "INTEGER"), (Entries.Length, Live(), Live("DISTINCT typeof(note)")));
        var metadata = Assert.Single(Actions("metaData", 2));
        var fields = JsonNode.Parse((string)metadata["schemaString"])["fields"].AsArray();
        Assert.Equal("day id note a__b_", string.Join(' ', fields.Select(field => field["name"])));
        Assert.Equal(
            ("kept", "me", (string)Actions("metaData", 0)[0]["id"]),
            (
                (string)fields[2]["metadata"]["comment"],
                (string)metadata["configuration"]["owner"],
                (string)metadata["id"]
            )
        );
        Assert.Equal(
            """{"minReaderVersion":1,"minWriterVersion":2}""",
            Assert.Single(Actions("protocol")).ToJsonString()
        );
    }

    [Fact]
    public async Task Paths_are_URIs_and_partition_values_are_plain()
    {
        Succeeds(
            await WriteAsync(
                "{'id': 1, 'day': 'a:b c+%', 'at': '2026-03-01T10:00:00.5Z'} {'id': 2}",
                connection: ", 'partitionKeys': ['day', 'at']",
                options: "'schemaHints': 'at timestamp'"
            )
        );

        var adds = Actions("add").OrderBy(add => (string)add["path"], StringComparer.Ordinal).ToArray();
        Assert.StartsWith("day=a%253Ab%20c%2B%2525/at=2026-03-01%2010%253A00%253A00.5/part-", (string)adds[1]["path"]);
        Assert.True(
            JsonNode.DeepEquals(
                Json("{'day': 'a:b c+%', 'at': '2026-03-01 10:00:00.500000'}"),
                adds[1]["partitionValues"]
            )
        );
        Assert.Equal("""{"day":null,"at":null}""", adds[0]["partitionValues"].ToJsonString());
        Assert.Equal("1 2", Live());
    }

    [Theory]
    [InlineData("bigint", "9223372036854775807, -3, null", "-3", "9223372036854775807")]
    [InlineData("double", "1.5, -2.25", "-2.25", "1.5")]
    [InlineData("double", "1.5, 'NaN'", "", "")]
    [InlineData("double", "1.5, 'Infinity'", "", "")]
    [InlineData("decimal(9,2)", "1.25, -0.5", "-0.5", "1.25")]
    [InlineData("decimal(30,2)", "1.25", "", "")]
    [InlineData("date", "'2026-03-01', '1969-12-31'", "1969-12-31", "2026-03-01")]
    [InlineData(
        "timestamp",
        "'1969-12-31T23:59:59.999999Z', '2026-03-01T10:00:00.000001Z'",
        "1969-12-31T23:59:59.999Z",
        "2026-03-01T10:00:00.001Z"
    )]
    [InlineData("timestamp", "'9999-12-31T23:59:59.999999Z'", "", "")]
    [InlineData("string", "'b', 'ｚ', '😀'", "b", "😀")]
    [InlineData(
        "string",
        "'0123456789012345678901234567890a-and-more'",
        "0123456789012345678901234567890a",
        "0123456789012345678901234567890b"
    )]
    [InlineData("string", "null", "", "")]
    [InlineData("boolean", "true", "", "")]
    public async Task Bounds_hold_every_value_or_are_left_out(string type, string values, string least, string greatest)
    {
        string[] each = values.Split(", ");
        Succeeds(
            await WriteAsync(
                string.Join('\n', each.Select(value => $"{{'a': [1], 's': {{'v': {value}}}}}")),
                options: $"'schema': 'a array<int>, s struct<v: {type}>'"
            )
        );

        var stats = JsonNode.Parse((string)Assert.Single(Actions("add"))["stats"]);
        Assert.Equal(
            (least, greatest),
            (stats["minValues"]["s"]?["v"].ToString() ?? "", stats["maxValues"]["s"]?["v"].ToString() ?? "")
        );
        Assert.Equal(
            (each.Length, $$$"""{"s":{"v":{{{each.Count(value => value == "null")}}}}}"""),
            ((int)stats["numRecords"], stats["nullCount"].ToJsonString())
        );
    }

    [Fact]
    public async Task A_timestamp_without_a_zone_brings_its_table_feature()
    {
        await AppendAsync(1, 1);
        Succeeds(
            await WriteAsync(
                "{'id': 2, 'day': 'a', 'at': '2026-03-01T10:00:00'}",
                connection: Partitioned,
                options: "'schemaHints': 'at timestamp_ntz'"
            )
        );
        Assert.True(
            JsonNode.DeepEquals(
                Json(
                    "{'minReaderVersion': 3, 'minWriterVersion': 7, 'readerFeatures': ['timestampNtz'], "
                        + "'writerFeatures': ['appendOnly', 'invariants', 'timestampNtz']}"
                ),
                Actions("protocol", 1)[0]
            )
        );
        await AppendAsync(3, 1);
        Assert.Empty(Actions("protocol", 2));
    }

    [Fact]
    public async Task Save_modes_go_by_the_log_and_replaced_files_stay()
    {
        Succeeds(
            await WriteAsync("{'id': 1, 'day': 'a'} {'id': 2, 'day': 'b'}", ", 'mode': 'errorifexists'", Partitioned)
        );
        Fails(await WriteAsync("{'id': 3, 'day': 'a'}", ", 'mode': 'errorifexists'", Partitioned), 1, "already exists");
        Succeeds(await WriteAsync("{'id': 3, 'day': 'a'}", ", 'mode': 'ignore'", Partitioned));
        Fails(await WriteAsync("no JSON", ", 'mode': 'overwrite'", Partitioned), 1, "Nothing was written");
        Assert.Equal((1, "1 2"), (Entries.Length, Live()));

        Succeeds(
            await WriteAsync(
                "{'id': 4, 'day': 'b'}",
                ", 'mode': 'overwrite', 'partitionOverwriteMode': 'dynamic'",
                Partitioned
            )
        );
        Assert.Equal((2, "1 4"), (Entries.Length, Live()));
        Succeeds(await WriteAsync("{'id': 'five'}", ", 'mode': 'overwrite'"));
        Succeeds(await WriteAsync("{'id': 'six'}"));
        Assert.Equal((4, "five six", 5), (Entries.Length, Live(), DuckDb.DataFiles(Table).Length));
        Assert.DoesNotContain("day", Actions("metaData")[^1].ToJsonString());
    }

    [Fact]
    public async Task Columns_that_another_engine_dropped_do_not_come_back()
    {
        Succeeds(await WriteAsync("{'id': 1, 'old': 1}"));
        var replaced = MetadataWith();
        replaced["metaData"]["schemaString"] = Json(
                "{'type': 'struct', 'fields': [{'name': 'id', 'type': 'string', 'nullable': true, 'metadata': {}}]}"
            )
            .ToJsonString();
        Commit(replaced, Json($"{{'remove': {{'path': '{Actions("add")[0]["path"]}', 'dataChange': true}}}}"));
        Succeeds(await WriteAsync("{'id': 2}"));
        Assert.Equal(("VARCHAR", 0), (Live("typeof(id)"), Actions("metaData", 2).Length));
    }

    [Fact]
    public async Task A_checkpoint_holds_the_whole_state_and_stands_in_for_the_early_entries()
    {
        await AppendAsync(0, 1);
        Commit(
            Json("{'txn': {'appId': 'spark', 'version': 7}}"),
            Json($"{{'remove': {{'path': '{Actions("add")[0]["path"]}', 'deletionTimestamp': 5, 'dataChange': true}}}}")
        );
        await AppendAsync(2, 9);
        Assert.Equal("""{"version":10,"size":13}""", File.ReadAllText(Table + "_delta_log/_last_checkpoint"));
        string[] live = LiveFiles();
        Assert.Equal(
            ["9 1 7 day 2 a"],
            DuckDb.Texts(
                "SELECT concat_ws(' ', count(add.stats), count(remove.path), max(txn.version), "
                    + "max(metaData.partitionColumns[1]), max(protocol.minWriterVersion), "
                    + $"max(add.partitionValues['day'])) FROM '{LogPath(10, "checkpoint.parquet")}'"
            )
        );

        Array.ForEach(Entries, File.Delete);
        Directory.Delete(Table + "_gluelet", recursive: true);
        await AppendAsync(11, 10);
        Assert.Equal(
            [.. live.Concat(LiveFiles()).Order()],
            DuckDb
                .Texts($"SELECT '{Table}' || add.path FROM '{LogPath(20, "checkpoint.parquet")}' WHERE add IS NOT NULL")
                .Order()
        );
        Succeeds(await WriteAsync("{'id': 99, 'day': 'a'}", ", 'mode': 'overwrite'", Partitioned));
        Assert.Equal(19, Actions("remove", 21).Length);
    }

    [Theory]
    [InlineData(
        "{'minReaderVersion': 3, 'minWriterVersion': 7, 'readerFeatures': ['deletionVectors'], "
            + "'writerFeatures': ['deletionVectors']}",
        "deletionVectors",
        false
    )]
    [InlineData(
        "{'minReaderVersion': 3, 'minWriterVersion': 7, 'readerFeatures': ['v2Checkpoint'], 'writerFeatures': "
            + "['v2Checkpoint']}",
        "v2Checkpoint",
        false
    )]
    [InlineData("{'minReaderVersion': 2, 'minWriterVersion': 5}", "columnMapping", false)]
    [InlineData("{'minReaderVersion': 4, 'minWriterVersion': 8}", "reader version 4", false)]
    [InlineData("{'minReaderVersion': 1, 'minWriterVersion': 3}", "checkConstraints", true)]
    [InlineData("{'minReaderVersion': 1, 'minWriterVersion': 4}", "generatedColumns", true)]
    [InlineData(
        "{'minReaderVersion': 1, 'minWriterVersion': 7, 'writerFeatures': ['rowTracking']}",
        "rowTracking",
        true
    )]
    [InlineData(
        "{'name': 'n', 'type': 'long', 'nullable': false, 'metadata': {}}",
        "NOT NULL invariant (column n)",
        true
    )]
    [InlineData(
        "{'name': 'n', 'type': 'long', 'nullable': true, 'metadata': {'delta.invariants': 'x'}}",
        "invariants (column n)",
        true
    )]
    public async Task A_table_that_needs_more_is_refused_by_name(string action, string named, bool isReadable)
    {
        await AppendAsync(1, 1);
        Commit(action.Contains("nullable") ? MetadataWith(field: action) : Json($"{{'protocol': {action}}}"));
        Fails(await WriteAsync("{'id': 2, 'day': 'a'}", connection: Partitioned), 2, named);
        Fails(await CallAsync("compact", Table), 2, named);
        var shown = await CallAsync("show", Table);
        Assert.Equal((isReadable, !isReadable, 2), (shown.Code == 0, shown.Error.Contains(named), Entries.Length));
    }

    [Fact]
    public async Task An_append_only_table_takes_appends_and_compaction_but_no_overwrite()
    {
        await AppendAsync(1, 1);
        Commit(MetadataWith("delta.appendOnly", "true"));
        Fails(await WriteAsync("{'id': 9, 'day': 'a'}", ", 'mode': 'overwrite'", Partitioned), 2, "delta.appendOnly");
        await AppendAsync(2, 1);
        Succeeds(await CallAsync("compact", Table));
        Assert.Equal(("1 2", 1), (Live(), LiveFiles().Length));
    }

    [Fact]
    public async Task A_folder_never_mixes_plain_Parquet_with_a_log()
    {
        await AppendAsync(1, 1);
        Folder.Write("in/more.json", """{"id": 5}""");
        Fails(
            await RunAsync("'connection_options': {'path': 'in'}", "'connection_options': {'path': 't'}"),
            2,
            "is a Delta table"
        );
        Directory.Delete(Table + "_gluelet", recursive: true);
        foreach (string mode in new[] { "append", "overwrite" })
            Fails(
                await RunAsync(
                    "'connection_options': {'path': 'in'}",
                    $"'connection_options': {{'path': 't'}}, 'mode': '{mode}'"
                ),
                2,
                "is a Delta table"
            );
        Assert.Equal(LiveFiles(), DuckDb.DataFiles(Table));
        Fails(await WriteAsync("{'id': 2}"), 2, "has the partition keys [day]");
        Directory.Delete(Table + "_delta_log", recursive: true);
        Fails(await WriteAsync("{'id': 2, 'day': 'a'}", connection: Partitioned), 2, "but no Delta log");
    }

    [Fact]
    public async Task The_catalog_points_engines_at_the_log_and_a_dropped_table_comes_back()
    {
        await AppendAsync(1, 1, Registered);
        Succeeds(await WriteAsync("{'id': 2, 'day': 'b', 'n': 1.5}", Registered, Partitioned));
        Fails(await CallAsync("table", "repair", "shop.orders"), 2, "is a Delta table");
        foreach (bool wasDropped in new[] { false, true })
        {
            var table = JsonNode.Parse(Succeeds(await CallAsync("table", "describe", "shop.orders", "--json")).Output);
            Assert.Equal(
                ("delta", "DELTA", "delta", Table[..^1], 0),
                (
                    (string)table["format"],
                    (string)table["parameters"]["table_type"],
                    (string)table["parameters"]["spark.sql.sources.provider"],
                    (string)table["serDeParameters"]["path"],
                    (int)table["partitionCount"]
                )
            );
            Assert.Equal("day id n", string.Join(' ', table["columns"].AsArray().Select(column => column["name"])));
            Succeeds(await CallAsync("table", "drop", "shop.orders"));
            Succeeds(await WriteAsync("", Registered, Partitioned));
        }

        Assert.Equal("1 2", Live());
    }

    [Fact]
    public async Task Compaction_is_one_version_that_changes_no_data_and_deletes_files_only_after_the_retention_time()
    {
        await AppendAsync(1, 3, Registered);
        Folder.Write("t/day=a/stranger.parquet", "not the table's");
        Succeeds(await CallAsync("compact", "shop.orders", "--where", "day = 'a'"));

        Assert.Equal((4, "1 2 3", 5), (Entries.Length, Live(), DuckDb.DataFiles(Table).Length));
        Assert.Equal(
            [false, false, false, false],
            Actions("add", 3).Concat(Actions("remove", 3)).Select(action => (bool)action["dataChange"])
        );
        Assert.Equal(
            """{"numRecords":3,"minValues":{"id":1},"maxValues":{"id":3},"nullCount":{"id":0}}""",
            (string)Actions("add", 3)[0]["stats"]
        );

        await AppendAsync(4, 7, Registered);
        Assert.Contains(
            "Deleted 11 replaced files",
            Succeeds(await CallAsync("compact", Table, "--retention", "0")).Output
        );
        Assert.Equal(("1 2 3 4 5 6 7 8 9 10", 2), (Live(), DuckDb.DataFiles(Table).Length));
        Fails(await CallAsync("compact", Table, "--retention", "soon"), 2, "such as 7d");
    }
}
