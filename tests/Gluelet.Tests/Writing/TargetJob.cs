using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Jobs;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tests.Jobs;

namespace Gluelet.Tests.Writing;

/// <summary>
/// Runs jobs from <c>in/</c> to <c>out/</c> in a temporary folder. In a job's text, single quotes stand for double
/// ones.
/// </summary>
internal sealed class TargetJob : IDisposable
{
    public const string InTable = "'database': 'shop', 'table_name': 't'";

    private static readonly TableName s_name = new("shop", "t");
    private readonly TempFolder _folder = new();
    private int _objects;

    public TargetJob() => Catalog = new(_folder.Path + "catalog/");

    public LocalCatalog Catalog { get; }

    public string[] Files => DuckDb.DataFiles(_folder.Path + "out");

    public JsonObject Table => Catalog.GetTableAsync(s_name, default).Result;

    public List<JsonObject> Partitions => Catalog.ListPartitionsAsync(s_name, default).ToListAsync().AsTask().Result;

    public Job Parse(string target, string sourceOptions = "") =>
        JobFileTests.Parse(
            $"{{'source': {{'format_options': {{{sourceOptions}}}}}, 'target': {{{target}}}}}",
            _folder.Path
        );

    public void Drop(params IEnumerable<string> lines) =>
        _folder.Write($"in/{_objects++:000}.json", string.Join('\n', lines));

    /// <returns>The failures, or empty text.</returns>
    public async Task<string> TryRunAsync(
        Job job,
        Func<Gluelet.Tables.IConverter, Gluelet.Tables.IConverter> wrap = null
    )
    {
        JobEnvironment environment = new(new LocalStore(), _ => Catalog, MemoryBudget.FromMegabytes(256));
        Gluelet.Tables.IConverter converter = new Converter(job, environment);
        try
        {
            RunResult result = await new JobRunner(job, environment, wrap?.Invoke(converter) ?? converter).RunAsync(
                null,
                default
            );
            return string.Join('\n', result.Failures.Select(failure => failure.Message));
        }
        catch (GlueletException failure)
        {
            return failure.Message;
        }
    }

    public async Task RunAsync(string target, params IEnumerable<string> lines)
    {
        Drop(lines);
        Assert.Equal("", await TryRunAsync(Parse(target)));
    }

    public async Task<string> FailureOfAsync(string target, params IEnumerable<string> lines)
    {
        Drop(lines);
        string[] before = Files;
        string failure = await TryRunAsync(Parse(target));
        Assert.Equal(before, Files);
        return failure;
    }

    public void Dispose() => _folder.Dispose();
}
