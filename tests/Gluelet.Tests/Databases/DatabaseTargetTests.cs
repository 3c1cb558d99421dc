using System.Text.Json.Nodes;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Storage;

namespace Gluelet.Tests.Databases;

public class DatabaseTargetTests : SqliteBench
{
    private string Ids => string.Join(' ', Sql("SELECT id FROM orders ORDER BY id"));

    private string JobPath => Folder.Path + "job.json";

    [Fact]
    public async Task The_table_is_created_and_grows_and_takes_each_object_once()
    {
        Drop("""{"id":1,"later":null,"home":{"a b":[1]}}""");
        Succeeds(await RunAsync(target: Database()));
        Drop("""{"id":2,"later":0.5,"a\"; DROP TABLE orders; --":"'); --","home":"text"}""", """{"id":"many"}""");
        Succeeds(await RunAsync(target: Database()));
        Succeeds(await RunAsync(target: Database()));
        Assert.Equal(
            ["""{"a b":[1]}|1|||""", "text|2||'); --|0.5", """||{"id":"many"}||"""],
            Sql("SELECT home, id, _rescued_data, \"a\"\"; DROP TABLE orders; --\", later FROM orders")
        );
    }

    [Fact]
    public async Task No_digit_or_microsecond_is_lost()
    {
        const string Schema = "big decimal(38,10), small decimal(15,2), at timestamp, f float, d double";
        Drop(
            """{"big":1234567890123456789012345678.0123456789,"small":9999999999999.99,"at":"0001-01-01T00:00:00.000001Z","f":0.1,"d":"NaN"}"""
        );
        Succeeds(await RunAsync($$$"""{"format_options": {"schema": "{{{Schema}}}"}}""", Database()));
        Assert.Equal(
            ["1234567890123456789012345678.0123456789|9999999999999.99|0001-01-01 00:00:00.000001|0.1|NaN"],
            Sql("SELECT * FROM orders")
        );
    }

    [Theory]
    [InlineData("overwrite", "{}", 0, "2")]
    [InlineData("overwrite", """{"truncate": true}""", 0, "2|kept")]
    [InlineData("append", "{}", 0, "1|kept 2|kept")]
    [InlineData("ignore", "{}", 0, "1|kept")]
    [InlineData("errorifexists", "{}", 1, "1|kept")]
    public async Task Each_mode_meets_a_table_as_in_Spark(string mode, string options, int code, string rows)
    {
        Sql("CREATE TABLE orders (id, note TEXT DEFAULT 'kept'); INSERT INTO orders (id) VALUES (1)");
        Drop("""{"id":2}""");
        Assert.Equal(code, (await RunAsync(target: Database(options, $$"""{"mode": "{{mode}}"}"""))).Code);
        Assert.Equal(rows, string.Join(' ', Sql("SELECT * FROM orders")));
    }

    [Fact]
    public async Task An_overwrite_that_fails_or_would_reach_other_tables_changes_nothing()
    {
        string overwrite = Database("""{"truncate": true}""", """{"mode": "overwrite"}""");
        Sql("CREATE TABLE orders (id INT PRIMARY KEY); INSERT INTO orders VALUES (1)");
        Drop("""{"id":2} {"id":2}""");
        Assert.Contains("UNIQUE constraint", (await RunAsync(target: overwrite)).Error);
        Sql("CREATE TABLE items (id INT REFERENCES orders ON DELETE CASCADE)");
        Assert.Contains("foreign key", (await RunAsync(target: overwrite)).Error);
        Assert.Equal("1", Ids);
    }

    [Fact]
    public async Task A_refused_object_stops_only_itself()
    {
        Sql("CREATE TABLE orders (id INT CHECK (id > 0))");
        Drop("""{"id":1}""", """{"id":2} {"id":-2}""", """{"id":3}""");
        Assert.Contains("001: the database refuses a row", (await RunAsync(target: Database())).Error);
        Assert.Equal("1 3", Ids);
        Assert.Contains("Failed", (await GlueletAsync("bookmark", "show", JobPath)).Output);
    }

    [Fact]
    public async Task A_dropped_table_starts_afresh_but_lost_state_is_an_error_until_it_is_trusted()
    {
        Drop("""{"id":1}""");
        Succeeds(await RunAsync(target: Database()));
        Sql("DROP TABLE orders");
        Succeeds(await RunAsync(target: Database()));
        Sql("DROP TABLE _gluelet_state");
        Assert.Contains("lost its bookmark", (await RunAsync(target: Database())).Error);
        Assert.Equal("1", Ids);

        Succeeds(await GlueletAsync("bookmark", "trust", JobPath));
        Succeeds(await RunAsync(target: Database()));
        Assert.Equal("1 1", Ids);
    }

    [Fact]
    public async Task A_dry_run_and_a_check_create_nothing()
    {
        Drop("""{"id":1}""");
        Succeeds(await RunAsync(target: Database()));
        File.Delete(Folder.Path + "shop.db");
        Succeeds(await GlueletAsync("check", JobPath));
        Assert.Contains("create jdbc:sqlite:shop.db/orders", (await GlueletAsync("run", JobPath, "--dry-run")).Output);
        Assert.False(File.Exists(Folder.Path + "shop.db"));
    }

    [Fact]
    public async Task Racing_events_and_listings_add_each_object_once()
    {
        Drop([
            .. Enumerable
                .Range(0, 12)
                .Select(id => $$"""{"id":{{id}},"c{{id % 4}}":{{(id % 3 == 0 ? "1" : "true")}}}"""),
        ]);
        var definition = JsonNode.Parse(
            $$$"""{"source": {"connection_options": {"paths": ["in"]}}, "target": {{{Database()}}}}"""
        );
        var job = JobFile.Parse(definition.AsObject(), Folder.Path, "race", Environment);
        var objects = await Store.ListAsync(Folder.Path + "in/", recurse: false, default).ToListAsync();
        JobRunner Runner() => new(job, Environment, new Converter(job, Environment));

        var results = await Task.WhenAll([
            .. objects.Concat(objects).Select(found => Task.Run(() => Runner().IngestAsync([found], null, default))),
            Task.Run(() => Runner().RunAsync(null, default)),
        ]);

        Assert.Empty(results.SelectMany(result => result.Failures));
        Assert.Equal(string.Join(' ', Enumerable.Range(0, 12)), Ids);
    }

    [Fact]
    public async Task A_table_is_copied_to_another_with_its_cursor_in_the_same_transaction()
    {
        Sql("CREATE TABLE raw (id INTEGER PRIMARY KEY); INSERT INTO raw VALUES (1)");
        foreach (int id in (int[])[2, 3])
        {
            Sql($"INSERT INTO raw VALUES ({id})");
            Succeeds(await RunAsync(Database("""{"dbtable": "raw"}"""), Database()));
        }

        Assert.Equal("1 2 3", Ids);
    }

    [Fact]
    public void A_password_has_no_part_in_the_digest_that_is_stored()
    {
        string DigestOf(string options) =>
            JobFile
                .Parse(
                    JsonNode
                        .Parse($$$"""{"source": {{{Database(options)}}}, "target": {{{Database(options)}}}}""")
                        .AsObject(),
                    Folder.Path,
                    "job",
                    Environment
                )
                .Fingerprint;
        Assert.Equal(DigestOf("""{"password": "a"}"""), DigestOf("""{"url": "jdbc:sqlite:shop.db?password=b"}"""));
        Assert.NotEqual(DigestOf("{}"), DigestOf("""{"dbtable": "other"}"""));
    }
}
