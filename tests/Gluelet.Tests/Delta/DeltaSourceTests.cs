namespace Gluelet.Tests.Delta;

public class DeltaSourceTests : DeltaBench
{
    [Fact]
    public async Task Every_command_reads_the_live_files_with_the_types_of_the_log()
    {
        Succeeds(await WriteAsync("{'id': 0, 'day': 'gone'}", Registered, Partitioned));
        Succeeds(await WriteAsync("{'id': 1, 'day': '007'}", ", 'mode': 'overwrite'" + Registered, Partitioned));
        Succeeds(await WriteAsync("{'id': 2, 'day': null, 's': {'a': 1}}", Registered, Partitioned));

        const string Rows = "{'id':1,'day':'007'} {'id':2,'s':{'a':1}}";
        Assert.Equal(Rows, (await ShowAsync("show", Table)).Replace(",'s':null", "").Replace(",'day':null", ""));
        Assert.Equal(await ShowAsync("show", Table), await ShowAsync("show", "shop.orders"));
        Assert.Contains("day: string", Succeeds(await CallAsync("schema", Table)).Output);
        foreach (string table in new[] { $"delta.`{Table}`", "shop.orders" })
            Assert.Equal(
                "{'id':1,'day':'007','a':null} {'id':2,'day':null,'a':1}",
                await ShowAsync("sql", $"SELECT id, day, s.a FROM {table} ORDER BY id")
            );
        Succeeds(await CallAsync("convert", Table, Folder.Path + "out"));
        Assert.Equal("{'id':1,'day':'007'} {'id':2,'day':null}", this.Rows("id, day"));
    }

    [Fact]
    public async Task The_api_and_init_read_a_delta_folder()
    {
        Succeeds(await WriteAsync("{'id': 0}"));
        Succeeds(await WriteAsync("{'id': 1} {'id': 2}", ", 'mode': 'overwrite'"));

        var batches = await new Engine().WithSql().ReadAsync(Table).ToListAsync();
        Assert.Equal(
            [1, 2],
            batches.SelectMany(batch => ((Apache.Arrow.Int64Array)batch.Column("id")).Values.ToArray())
        );
        Assert.Contains(
            "2 rows",
            Succeeds(
                await CallAsync("init", Table, "--from", "delta", "--output", Folder.Path + "drafts/job.json")
            ).Output
        );
    }

    [Fact]
    public async Task Names_that_differ_only_in_punctuation_stay_apart()
    {
        Succeeds(await WriteAsync("{'A-b': 1, 'a_b': 2, 'x y': 3}"));
        Succeeds(await ReadAsync("delta", path: "t"));
        Assert.Equal("{'A-b':1,'a_b':2,'x_y':3}", Rows());
    }

    [Fact]
    public async Task A_version_and_a_predicate_narrow_what_is_read()
    {
        Succeeds(await WriteAsync("{'id': 1, 'day': 9} {'id': 2, 'day': 10}", Registered, Partitioned));
        Succeeds(await WriteAsync("{'id': 3, 'day': 11}", Registered, Partitioned));
        Succeeds(
            await RunAsync(
                "'database': 'shop', 'table_name': 'orders', 'push_down_predicate': 'day > 9', "
                    + "'additional_options': {'versionAsOf': 0}"
            )
        );
        Assert.Equal("{'id':2,'day':10}", Rows());
        Fails(await ReadAsync("delta", "'versionAsOf': 5", "t"), 2, "has no version 5");
        Fails(await ReadAsync("delta", path: "in"), 2, "is not a Delta table");
        Fails(await CallAsync("show", Table, "--from", "parquet"), 2, "Use the format delta");
    }

    [Fact]
    public async Task Another_writers_table_opens_from_a_checkpoint_in_parts()
    {
        Directory.CreateDirectory(Table + "_delta_log");
        string schema = Json(
                "{'type': 'struct', 'fields': [{'name': 'id', 'type': 'integer', 'nullable': true, 'metadata': "
                    + "{}}, {'name': 'day', 'type': 'date', 'nullable': true, 'metadata': {}}]}"
            )
            .ToJsonString();
        Copy("SELECT 1 AS id", Table + "a b.parquet");
        Copy("SELECT 2 AS id", Table + "c.parquet");
        Copy(
            $"SELECT {{'minReaderVersion': 1, 'minWriterVersion': 2}} AS protocol UNION ALL BY NAME SELECT "
                + $"{{'id': 'x', 'schemaString': '{schema}', 'partitionColumns': ['day']}} AS metaData",
            LogPath(7, "checkpoint.0000000001.0000000002.parquet")
        );
        Copy(
            "SELECT {'path': 'a%20b.parquet', 'size': 9, 'partitionValues': MAP {'day': '2026-03-01'}} AS add",
            LogPath(7, "checkpoint.0000000002.0000000002.parquet")
        );
        Copy("SELECT 1", LogPath(8, "checkpoint.0000000001.0000000002.parquet"));
        File.WriteAllText(
            LogPath(8),
            Json($"{{'add': {{'path': 'file://{Table}c.parquet', 'size': 9, 'partitionValues': {{'day': ''}}}}}}")
                .ToJsonString()
        );

        Assert.Equal(
            "{'id':1,'day':'2026-03-01'} {'id':2,'day':null}",
            await ShowAsync("sql", $"FROM delta.`{Table}` ORDER BY id")
        );
        Succeeds(
            await WriteAsync(
                "{'id': 3, 'day': '2026-03-01'}",
                ", 'mode': 'overwrite', 'partitionOverwriteMode': 'dynamic'",
                Partitioned
            )
        );
        Assert.Equal("a%20b.parquet", (string)Assert.Single(Actions("remove", 9))["path"]);
        Succeeds(await ReadAsync("delta", path: "t"));
        Assert.Equal(("{'id':2,'day':null} {'id':3,'day':'2026-03-01'}", "id INTEGER, day DATE"), (Rows(), Types()));

        static void Copy(string query, string file) => DuckDb.Texts($"COPY ({query}) TO '{file}' (FORMAT parquet)");
    }

    [Fact]
    public async Task A_bookmark_follows_the_log_through_compaction_and_stops_at_an_overwrite()
    {
        await AppendAsync(1, 3);
        Succeeds(await ReadAsync("delta", "'boundedFiles': 1", "t"));
        await AppendAsync(4, 1);
        Succeeds(await CallAsync("compact", Table));
        await AppendAsync(5, 1);
        Succeeds(await ReadAsync("delta", path: "t"));
        Succeeds(await CallAsync("compact", Table, "--retention", "0"));
        Succeeds(await ReadAsync("delta", path: "t"));
        Assert.Equal("1 2 3 4 5", Copied());

        Succeeds(await WriteAsync("{'id': 1, 'day': 'a'}", ", 'mode': 'overwrite'", Partitioned));
        await AppendAsync(6, 1);
        Fails(await ReadAsync("delta", path: "t"), 1, "had rows replaced or deleted in version 7");
        Succeeds(await ReadAsync("delta", "'skipChangeCommits': true", "t"));
        Assert.Equal("1 2 3 4 5 6", Copied());

        Succeeds(await CallAsync("bookmark", "reset", Folder.Path + "job.json"));
        Succeeds(await ReadAsync("delta", path: "t"));
        Assert.Equal("1 1 2 3 4 5 6 6", Copied());
    }

    [Fact]
    public async Task A_job_goes_on_from_the_version_that_its_overwrite_read()
    {
        await AppendAsync(1, 1);
        Succeeds(await ReadAsync("delta", path: "t"));
        await AppendAsync(2, 1);
        Succeeds(await CallAsync("compact", Table));
        await OverwriteCopyAsync();
        Succeeds(await ReadAsync("delta", path: "t"));
        Assert.Equal("1 2", Copied());

        Succeeds(await WriteAsync("{'id': 3, 'day': 'a'}", ", 'mode': 'overwrite'", Partitioned));
        Fails(await ReadAsync("delta", path: "t"), 1, "Run the job once with the mode overwrite");
        await OverwriteCopyAsync();
        await AppendAsync(4, 1);
        Succeeds(await ReadAsync("delta", path: "t"));
        Assert.Equal("3 4", Copied());

        async Task OverwriteCopyAsync() =>
            Succeeds(
                await RunAsync(
                    "'connection_options': {'path': 't'}, 'format': 'delta'",
                    "'connection_options': {'path': 'out'}, 'mode': 'overwrite'"
                )
            );
    }

    [Fact]
    public async Task An_overwrite_that_finds_no_row_for_its_predicate_empties_the_copy_and_moves_the_cursor()
    {
        const string Source =
            "'connection_options': {'path': 't', 'push_down_predicate': 'day = `a`'}, 'format': 'delta'";
        await AppendAsync(1, 1);
        Succeeds(await RunAsync(Source));
        Succeeds(await WriteAsync("{'id': 2, 'day': 'b'}", ", 'mode': 'overwrite'", Partitioned));

        Succeeds(await RunAsync(Source, "'connection_options': {'path': 'out'}, 'mode': 'overwrite'"));
        await AppendAsync(3, 1);
        Succeeds(await RunAsync(Source));

        Assert.Equal("3", Copied());
    }

    [Fact]
    public async Task A_cursor_that_an_overwrite_of_format_version_1_left_behind_is_not_trusted()
    {
        string cursor = Folder.Path + "out/_gluelet/positions/job";
        await AppendAsync(1, 1);
        Succeeds(await ReadAsync("delta", path: "t"));
        await AppendAsync(2, 1);
        Succeeds(await CallAsync("compact", Table));
        Succeeds(
            await RunAsync(
                "'connection_options': {'path': 't'}, 'format': 'delta'",
                "'connection_options': {'path': 'out'}, 'mode': 'overwrite'"
            )
        );
        File.WriteAllText(
            cursor,
            $$"""{"formatVersion":1,"table":"{{Actions("metaData")[0]["id"]}}","version":0,"whole":false}"""
        );

        Fails(await ReadAsync("delta", path: "t"), 1, "Run the job once with the mode overwrite");
        Assert.Equal("1 2", Copied());
    }

    [Fact]
    public async Task Rows_that_a_predicate_held_back_come_once_it_is_removed()
    {
        Succeeds(await WriteAsync("{'id': 1, 'day': 'a'} {'id': 2, 'day': 'b'}", connection: Partitioned));
        Succeeds(await ReadAsync("delta", "'push_down_predicate': 'day = `a`'", "t"));
        Succeeds(await WriteAsync("{'id': 3, 'day': 'a'} {'id': 4, 'day': 'b'}", connection: Partitioned));
        Succeeds(await CallAsync("compact", Table));
        Succeeds(await ReadAsync("delta", "'push_down_predicate': 'day = `a`'", "t"));
        Assert.Equal("1 3", Copied());

        Succeeds(await ReadAsync("delta", path: "t"));
        Assert.Equal("1 2 3 4", Copied());
    }

    [Fact]
    public async Task A_timestamp_column_is_an_instant_in_every_file_and_to_every_reader()
    {
        foreach (string type in new[] { "timestamp", "timestamp_ntz" })
            Succeeds(await WriteAsync("{'t': '2026-03-01T10:00:00'}", options: $"'schemaHints': 't {type}'"));

        Assert.All(LiveFiles(), file =>
            Assert.Equal(["TIMESTAMP WITH TIME ZONE"], DuckDb.Texts($"SELECT typeof(t) FROM '{file}'"))
        );
        Assert.All(Actions("add"), add => Assert.Contains("10:00:00.000Z", (string)add["stats"]));
        Succeeds(await ReadAsync("delta", path: "t"));
        Assert.Equal("t TIMESTAMP WITH TIME ZONE", Types());
    }

    [Fact]
    public async Task A_missing_file_or_entry_is_an_error_and_never_a_shorter_table()
    {
        await AppendAsync(1, 3);
        File.Delete(LiveFiles()[0]);
        Fails(await ReadAsync("delta", path: "t"), 1, "the table's log names it, but it has been deleted");
        Fails(await CallAsync("sql", $"FROM delta.`{Table}`"), 1, "has been deleted");
        File.Delete(LogPath(1));
        Fails(await CallAsync("show", Table), 1, "the entry is missing");
    }

    private string Copied() =>
        string.Join(' ', DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(Folder.Path + "out")} ORDER BY id"));
}
