using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Cli;
using Gluelet.Execution;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Sql;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Tests.Sources;

/// <summary>Runs the command line in a folder of its own. JSON in these tests is written with single quotes.</summary>
public abstract class SourceBench : IDisposable
{
    private protected TempFolder Folder { get; } = new();

    private protected LocalCatalog Catalog => new(Folder.Path + ".gluelet/");

    private protected JobEnvironment Environment =>
        new(new LocalStore(), _ => Catalog, MemoryBudget.Default) { Sql = new DuckDbEngine() };

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static JsonObject Json(string text) =>
        JsonNode.Parse(text.Replace('\'', '"').Replace('`', '\'')).AsObject();

    protected static Outcome Succeeds(Outcome outcome)
    {
        Assert.True(outcome.Code == 0, outcome.Error);
        return outcome;
    }

    protected static void Fails(Outcome outcome, int code, string message)
    {
        Assert.Contains(message, outcome.Error);
        Assert.Equal(code, outcome.Code);
    }

    protected async Task<Outcome> CallAsync(params string[] args)
    {
        using StringWriter output = new(),
            error = new();
        int code = await CommandLine.RunAsync(args, new(output, error, _ => Environment), default);
        return new(code, output.ToString(), error.ToString());
    }

    protected string JobFileOf(string source, string target = "'connection_options': {'path': 'out'}") =>
        Folder.Write("job.json", Json($"{{'source': {{{source}}}, 'target': {{{target}}}}}").ToJsonString());

    protected Task<Outcome> RunAsync(string source, string target = "'connection_options': {'path': 'out'}") =>
        CallAsync("run", JobFileOf(source, target));

    protected Task<Outcome> ReadAsync(string format, string options = "", string path = "in") =>
        RunAsync(
            $"'connection_options': {{'path': '{path}', 'recurse': true}}, 'format': '{format}', "
                + $"'format_options': {{{options}}}"
        );

    /// <summary>The output's rows, sorted, with single quotes.</summary>
    protected string Rows(string columns = "*", string folder = "out") =>
        string.Join(
                ' ',
                DuckDb.Rows(
                    $"SELECT {columns} FROM "
                        + $"{DuckDb.Scan(DuckDb.DataFiles(Folder.Path + folder), partitions: false)} ORDER BY ALL"
                )
            )
            .Replace('"', '\'');

    protected string Types() =>
        string.Join(
            ", ",
            DuckDb.Texts(
                "SELECT column_name || ' ' || column_type FROM (DESCRIBE FROM "
                    + $"{DuckDb.Scan(DuckDb.DataFiles(Folder.Path + "out"), partitions: false)})"
            )
        );

    protected async Task IngestAsync(string jobFile, string file)
    {
        Job job = (await JobFile.LoadAsync(Environment, jobFile, default)).Single();
        StoredObject announced = await Environment.Store.StatAsync(file, default);
        await job.Source.Input.PrepareAsync(Environment, default);
        Assert.True(job.Source.Input.Objects.Covers(announced));
        Assert.Empty(
            (
                await new JobRunner(job, Environment, new Converter(job, Environment)).IngestAsync(
                    [announced],
                    null,
                    default
                )
            ).Failures
        );
    }

    protected sealed record Outcome(int Code, string Output, string Error);
}
