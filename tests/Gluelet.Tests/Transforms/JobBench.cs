using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Tests.Transforms;

/// <summary>
/// Runs jobs over a folder that objects are added to. A single quote in any text stands for a double one.
/// </summary>
internal sealed class JobBench(string transforms) : IDisposable
{
    private readonly TempFolder _folder = new();
    private int _objects;

    public string Transforms { get; set; } = transforms;

    public string Format { get; set; } = "json";

    public string Options { get; set; } = "{}";

    /// <summary>More keys of the target, each followed by a comma.</summary>
    public string Target { get; set; } = "";

    public string Grouping { get; set; } = "inPartition";

    public string PartitionKeys { get; set; } = "[]";

    public MemoryBudget Budget { get; set; } = MemoryBudget.Default;

    public string Scan => DuckDb.Scan(Out);

    public string Out => _folder.Path + "out";

    public static string Json(string text) => text.Replace('\'', '"');

    public void Dispose() => _folder.Dispose();

    public void Put(string key, string text) => _folder.Write("in/" + key, text);

    /// <summary>Adds an object for each text, and runs the job once.</summary>
    public Task<RunResult> RunAsync(params string[] objects)
    {
        foreach (string text in objects)
            Put($"{_objects++:000}.json", Json(text));
        var job = JobFile.Parse(
            JsonNode
                .Parse(
                    Json(
                        $$"""
                        {'source': {'connection_options': {'paths': ['in/'], 'recurse': true, 'groupFiles': '{{Grouping}}'}, 'format': '{{Format}}', 'format_options': {{Options}} },
                         'transforms': {{Transforms}},
                         'target': { {{Target}} 'connection_options': {'path': 'out/', 'partitionKeys': {{PartitionKeys}} }, 'format': 'parquet'} }
                        """
                    )
                )
                .AsObject(),
            _folder.Path,
            "job"
        );
        JobEnvironment environment = new(new LocalStore(), _ => new LocalCatalog(_folder.Path + "catalog"), Budget)
        {
            Sql = new Gluelet.Sql.DuckDbEngine(),
        };
        return new JobRunner(job, environment, new Converter(job, environment)).RunAsync(null, default);
    }

    /// <summary>The rows as DuckDB reads them, with single quotes.</summary>
    public List<string> Rows(string columns = "*", string order = "id") =>
        DuckDb
            .Rows($"SELECT {columns} FROM {Scan} ORDER BY {order}")
            .ConvertAll(row => row.Replace("\\\"", "'").Replace('"', '\''));
}
