namespace Gluelet.IntegrationTests;

/// <summary>delta-rs reads what the native program writes.</summary>
public sealed class DeltaReaderTests : IDisposable
{
    private const string Query = """
        import sys
        from deltalake import DeltaTable, QueryBuilder
        rows = QueryBuilder().register("t", DeltaTable(sys.argv[1])).execute(sys.argv[2]).read_all()
        print(*rows.column(0).to_pylist())
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Another_engine_reads_a_table_through_growth_compaction_a_checkpoint_and_an_overwrite()
    {
        for (int id = 1; id <= 12; id++)
        {
            string more = id > 6 ? """, "s": {"n": 1}""" : "";
            string record = $$"""{"id": {{id}}, "day": "d {{id % 2}}", "at": "2026-03-{{id:00}}T10:00:00"{{more}}}""";
            await WriteAsync(record, "append", id % 2 == 0 ? "timestamp_ntz" : "timestamp");
        }

        await CallAsync("compact", "t");
        Assert.NotEmpty(Directory.GetFiles(_folder.Path + "t/_delta_log", "*.checkpoint.parquet"));
        Assert.Equal("1 2 3 4 5 6 7 8 9 10 11 12", await ReadAsync("SELECT id FROM t ORDER BY id"));
        Assert.Equal("8 10 12", await ReadAsync("SELECT id FROM t WHERE day = 'd 0' AND s.n = 1 ORDER BY id"));
        Assert.Equal("2", await ReadAsync("""SELECT id FROM t WHERE "at" = '2026-03-02T10:00:00Z'"""));

        await WriteAsync("""{"id": 13, "day": "d 1", "at": "2026-04-01T00:00:00"}""", "overwrite", "timestamp");
        Assert.Equal("13", await ReadAsync("SELECT id FROM t"));
    }

    private Task<string> WriteAsync(string record, string mode, string timeType)
    {
        string file = _folder.Write($"{Guid.NewGuid()}.json", record);
        return CallAsync(
            "convert",
            file,
            "t",
            "--to",
            "delta",
            "--partition-keys",
            "day",
            "--mode",
            mode,
            "--option",
            $"schemaHints=at {timeType}"
        );
    }

    private Task<string> CallAsync(params string[] arguments) => OutputOfAsync(Programs.Cli, arguments);

    private Task<string> ReadAsync(string query) =>
        OutputOfAsync(Programs.Root + "infra/delta-python", "-c", Query, "t", query);

    private async Task<string> OutputOfAsync(string program, params string[] arguments)
    {
        var outcome = await Programs.RunAsync(program, arguments, folder: _folder.Path);
        Assert.True(outcome.ExitCode == 0, outcome.Errors);
        return outcome.Output.Trim();
    }
}
