using System.Text.Json;
using System.Text.Json.Nodes;
using Apache.Arrow;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Sources;
using Gluelet.Sources.Memory;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet;

/// <summary>
/// Runs jobs, and reads and writes Arrow batches. By itself it serves local paths: <c>WithAws()</c> of the package
/// Gluelet.Aws adds S3 and Glue, and <c>WithSql()</c> of Gluelet.Sql adds Parquet sources and SQL. An engine may be
/// shared between threads. Each method throws <see cref="InvalidJobException"/> for a wrong definition, and
/// <see cref="GlueletException"/> for a failure.
/// </summary>
public sealed class Engine
{
    /// <summary>Creates an engine for local paths.</summary>
    public Engine(EngineOptions? options = null)
    {
        LocalCatalog local = new(
            StorePath.ResolveFolder(options?.CatalogFolder ?? ".gluelet", StorePath.WorkingFolder)
        );
        Environment = new(
            new RoutingStore(new LocalStore(), s3: null),
            kind =>
                kind == CatalogKind.Local
                    ? local
                    : throw new InvalidJobException(
                        "the Glue catalog needs the package Gluelet.Aws and a call to WithAws()"
                    ),
            options?.MemoryMegabytes is int megabytes ? MemoryBudget.FromMegabytes(megabytes) : MemoryBudget.Default
        );
    }

    internal Engine(JobEnvironment environment) => Environment = environment;

    internal JobEnvironment Environment { get; }

    /// <summary>Runs a job, given as the text of a job file. Relative paths start at the working folder.</summary>
    public async Task<JobResult> RunAsync(string job, CancellationToken cancellationToken = default) =>
        await RunAsync(
            JobFile.ParseAll(ParseObject(job, nameof(job)), StorePath.WorkingFolder, defaultName: "job", Environment),
            cancellationToken
        );

    /// <summary>Runs a job file, as <c>gluelet run</c> does.</summary>
    public async Task<JobResult> RunFileAsync(string path, CancellationToken cancellationToken = default) =>
        await JobFile.LoadAsync(Environment, path, cancellationToken) is var jobs
        && jobs.All(job => job.Name == jobs[0].Name)
            ? await RunAsync(jobs, cancellationToken)
            : throw new InvalidJobException($"{Printable.Escape(path)} holds several jobs. Name one file");

    /// <summary>
    /// Reads a file, a folder or a glob. All batches have one schema, which a first pass over the data settles.
    /// </summary>
    /// <param name="path">A local path or an <c>s3://</c> URI.</param>
    /// <param name="options">
    /// Any options of a job's source. <c>format</c> chooses the format, which otherwise goes by the path's name.
    /// </param>
    /// <param name="cancellationToken">Stops the read.</param>
    public IAsyncEnumerable<RecordBatch> ReadAsync(
        string path,
        IReadOnlyDictionary<string, string>? options = null,
        CancellationToken cancellationToken = default
    ) => ReadAsync(SourceOf(path, options), Environment, cancellationToken);

    /// <summary>
    /// Reads JSON texts, each a record or an array of records, with the <c>format_options</c> of a JSON source.
    /// </summary>
    public IAsyncEnumerable<RecordBatch> ReadJsonAsync(
        IEnumerable<string> texts,
        IReadOnlyDictionary<string, string>? options = null,
        CancellationToken cancellationToken = default
    ) => ReadAsync(JsonTexts.AsSource(texts, ToJson(options)), Environment, cancellationToken);

    /// <summary>
    /// Writes batches of one schema in one commit. No bookmark applies: each call that appends adds its rows.
    /// </summary>
    /// <param name="batches">They must stay unchanged until the task ends.</param>
    /// <param name="target">The text of a job file's <c>target</c> object.</param>
    /// <param name="cancellationToken">Stops the write, which then adds nothing unless it has committed.</param>
    public async Task<JobResult> WriteAsync(
        IEnumerable<RecordBatch> batches,
        string target,
        CancellationToken cancellationToken = default
    )
    {
        Source source = new(
            new MemorySource(new BatchSplit([.. batches.Select(ArrowImport.ToBatch)]), new BatchFormat())
        );
        return await RunAsync(
            JobFile.Parse(source, ParseObject(target, nameof(target)), StorePath.WorkingFolder, Environment),
            cancellationToken
        );
    }

    private static JsonObject ParseObject(string text, string name)
    {
        try
        {
            return JsonText.ParseObject(text);
        }
        catch (JsonException wrong)
        {
            throw new InvalidJobException($"{name}: expected the text of a JSON object. {wrong.Message}", wrong);
        }
    }

    private static JsonObject ToJson(IReadOnlyDictionary<string, string>? options) =>
        new(
            (options ?? new Dictionary<string, string>()).Select(option =>
                KeyValuePair.Create(option.Key, (JsonNode?)option.Value)
            ),
            new() { PropertyNameCaseInsensitive = true }
        );

    private static Source SourceOf(string path, IReadOnlyDictionary<string, string>? options)
    {
        JsonObject given = ToJson(options);
        string? format = given.TextAt("format");
        given.Remove("format");
        return SourceSection.Parse(SourceSection.Spell([path], format, given), []);
    }

    private static IAsyncEnumerable<RecordBatch> ReadAsync(
        Source source,
        JobEnvironment environment,
        CancellationToken cancel
    ) =>
        ArrowStream.Of(
            (offer, stop) =>
            {
                source.Input.PrepareAsync(environment, stop).GetAwaiter().GetResult();
                IReadOnlyList<Split> objects = source.Input.ListAsync(environment.Store, stop).GetAwaiter().GetResult();
                new SourceRows(source, objects, environment, stop).Read(batch =>
                {
                    offer(batch);
                    return true;
                });
            },
            cancel
        );

    /// <summary>A target that fails does not stop the others.</summary>
    private async Task<JobResult> RunAsync(IReadOnlyList<Job> targets, CancellationToken cancel)
    {
        if (targets is [Job only])
            return await RunAsync(only, cancel);
        List<JobResult> results = [];
        List<(string Message, Exception Cause)> faults = [];
        foreach (Job job in targets.InTurn())
        {
            try
            {
                results.Add(await RunAsync(job, cancel));
            }
            catch (Exception fault) when (fault is GlueletException or IOException or UnauthorizedAccessException)
            {
                faults.Add(($"{Printable.Escape(job.Target.Title)}: {fault.Message}", fault));
            }
        }

        if (faults.Count == 0)
            return new(results);
        string message = string.Join('\n', faults.Select(fault => fault.Message));
        throw faults.TrueForAll(fault => fault.Cause is InvalidJobException)
            ? new InvalidJobException(message, faults[0].Cause)
            : new GlueletException(message, faults[0].Cause);
    }

    /// <summary>The run leaves the caller's synchronisation context, on which it would otherwise stay.</summary>
    internal async Task<JobResult> RunAsync(Job job, CancellationToken cancel)
    {
        RunResult result = await Task.Run(
            () => new JobRunner(job, Environment, new Converter(job, Environment)).RunAsync(deadline: null, cancel),
            cancel
        );
        return result.Failures.Count == 0
            ? new(job, result)
            : throw new GlueletException(string.Join('\n', result.Failures.Select(failure => failure.Message)));
    }
}
