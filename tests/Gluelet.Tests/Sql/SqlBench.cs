using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Cli;
using Gluelet.Execution;
using Gluelet.Sql;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Tests.Sql;

/// <summary>A folder with its own catalog, and the command line run in it.</summary>
public abstract class SqlBench : IDisposable
{
    private protected TempFolder Folder { get; } = new();

    private protected string Out => Folder.Path + "out/";

    private protected IObjectStore Store { get; set; } = new LocalStore();

    private protected JobEnvironment Environment =>
        new(Store, _ => new LocalCatalog(Folder.Path + ".gluelet/"), MemoryBudget.FromMegabytes(256))
        {
            Sql = new DuckDbEngine(),
            Databases = new Gluelet.Databases.Connector(),
        };

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected async Task<(int Code, string Output, string Error)> GlueletAsync(params string[] args)
    {
        StringWriter output = new(),
            error = new();
        int code = await CommandLine.RunAsync(args, new(output, error, _ => Environment), CancellationToken.None);
        return (code, output.ToString(), error.ToString());
    }

    /// <summary>Runs a job from the folder <c>in</c>. The parts are JSON that is laid over the defaults.</summary>
    private protected Task<(int Code, string Output, string Error)> RunAsync(
        string source = "{}",
        string target = "{}",
        string transforms = "[]"
    )
    {
        JsonObject job = new()
        {
            ["name"] = "test",
            ["source"] = Over("""{"connection_options": {"paths": ["in"]}, "format": "json"}""", source),
            ["transforms"] = JsonNode.Parse(transforms),
            ["target"] = Over("""{"connection_options": {"path": "out"}}""", target),
        };
        return GlueletAsync("run", Folder.Write("job.json", job.ToJsonString()));
    }

    /// <summary>Has DuckDB write a query's rows.</summary>
    private protected string WriteParquet(string name, string query, string options = "")
    {
        string path = Folder.Write(name, "");
        DuckDb.Texts($"COPY ({query}) TO '{Folder.Path}new.parquet' (FORMAT parquet{options})");
        File.Move(Folder.Path + "new.parquet", path, overwrite: true);
        return path;
    }

    private protected List<string> Written() => DuckDb.Rows($"FROM {DuckDb.Scan(Out)}");

    private protected static List<string> Types(string query) =>
        DuckDb.Texts($"SELECT column_name || ' ' || column_type FROM (DESCRIBE {query})");

    private protected static void Succeeds((int Code, string Output, string Error) run) =>
        Assert.True(run.Code == 0, run.Error);

    private static JsonObject Over(string defaults, string given)
    {
        var merged = JsonNode.Parse(defaults).AsObject();
        foreach (var (key, value) in JsonNode.Parse(given).AsObject())
            merged[key] = value?.DeepClone();
        return merged;
    }
}
