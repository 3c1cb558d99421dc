using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Formats.Parquet;
using Gluelet.Jobs;
using Gluelet.Sources;
using Gluelet.Sources.Files;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Tests.Simulation;

/// <summary>
/// The objects and the catalog that all simulated processes share, and the table as a query engine sees it.
/// </summary>
internal sealed class World(int seed = 0)
{
    /// <summary>Where a Delta table in the lake keeps its state.</summary>
    public const string Beside = "s3://lake/_gluelet-state/orders/";

    public const string Lake = "s3://lake/orders/",
        State = Lake + "_gluelet/",
        LockPath = State + "rewrite.json";

    private static readonly ITargetFormat s_format = ParquetFormat.Usual();

    private readonly SortedSet<string> _paths = new(StringComparer.Ordinal);
    private readonly Dictionary<string, (Document Document, DateTimeOffset Modified)> _objects = [];

    public Scheduler Scheduler { get; } = new();

    public Random Dice { get; } = new(seed);

    public JsonObject Table { get; set; }

    public SortedDictionary<string, JsonObject> Partitions { get; } = new(StringComparer.Ordinal);

    public int PageSize { get; set; } = 1000;

    public int SummaryRangeSize { get; set; } = 1000;

    /// <summary>Whether publishing moves a file, as on disk, or copies it, as on S3.</summary>
    public bool MovesFiles { get; set; }

    public double DeleteFailureRate { get; set; }

    /// <summary>
    /// Breaks the commit: given a path and the expected version, whether a conditional write goes through regardless.
    /// </summary>
    public Func<string, string, bool> IgnoresCondition { get; set; } = (_, _) => false;

    /// <summary>Breaks the commit: whether listings leave a path out.</summary>
    public Func<string, bool> Hides { get; set; } = _ => false;

    public Action<string, byte[]> BeforePut { get; set; }

    public static Job JobOf(
        string name = "orders",
        SaveMode mode = SaveMode.Append,
        Func<Target, Target> target = null,
        Func<Source, Source> source = null
    )
    {
        Source from = new(FilesIn($"s3://raw/{name}/"));
        Target to = new(Lake, ["day"], s_format) { Mode = mode, Table = new("shop", "orders") };
        return new(name, source?.Invoke(from) ?? from, target?.Invoke(to) ?? to);
    }

    public static FileSource FilesIn(string folder) => new(new FolderSelection(folder), new JsonFormat(new()));

    public static string[] ColumnsOf(JsonNode tableOrPartition) =>
        [
            .. tableOrPartition["StorageDescriptor"]
                ["Columns"]
                .AsArray()
                .Select(column => $"{column["Name"]} {column["Type"]}"),
        ];

    /// <param name="rows">Such as <c>1,a 2,b</c>: ids and days.</param>
    public StoredObject Drop(string key, string rows, string columns = "") =>
        Put(
            $"s3://raw/{key}",
            string.Join(
                '\n',
                rows.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    .Prepend($"id bigint, day string{(columns == "" ? "" : ", ")}{columns}")
            )
        );

    public StoredObject Put(string path, string text) => Put(path, Encoding.UTF8.GetBytes(text));

    public StoredObject Put(string path, byte[] content)
    {
        BeforePut?.Invoke(path, content);
        _paths.Add(path);
        _objects[path] = (new(content, Convert.ToHexStringLower(SHA256.HashData(content))), Scheduler.Now);
        return Stat(path);
    }

    public Document Get(string path) => _objects.GetValueOrDefault(path).Document;

    public string Text(string path) => Encoding.UTF8.GetString(Get(path).Content);

    public StoredObject Stat(string path) =>
        _objects.TryGetValue(path, out var found)
            ? new(path, found.Document.Version, found.Document.Content.Length, found.Modified)
            : null;

    public bool Delete(string path) => _paths.Remove(path) && _objects.Remove(path);

    public IEnumerable<string> Under(string folder) => _paths.GetViewBetween(folder, folder + char.MaxValue);

    public IEnumerable<string> DataFiles() =>
        Under(Lake).Where(path => !path.StartsWith(State, StringComparison.Ordinal));

    /// <summary>The documents in one folder of the state, wherever that lies.</summary>
    public string[] StateIn(string folder) =>
        [.. Under(State).Concat(Under(Beside)).Where(path => path.Contains($"/{folder}"))];

    public string[] Leftovers() => [.. StateIn("pending/"), .. StateIn("staging/")];

    public void DeleteAll(string folder) => Under(folder).ToList().ForEach(path => Delete(path));

    public IEnumerable<string> RowsOf(string file) => Text(file).Split('\n').Skip(1);

    /// <summary>Sorted. A partitioned catalog table shows only the files of its registered partitions.</summary>
    public string[] Rows(bool throughCatalog = true)
    {
        IEnumerable<JsonObject> places =
            Table is null ? []
            : Table["PartitionKeys"].AsArray().Count == 0 ? [Table]
            : Partitions.Values;
        var files = throughCatalog
            ? places.SelectMany(place => Under((string)place["StorageDescriptor"]["Location"])).Intersect(DataFiles())
            : DataFiles();
        return [.. files.SelectMany(RowsOf).Order(StringComparer.Ordinal)];
    }

    public string Shown(bool throughCatalog = true) => string.Join(' ', Rows(throughCatalog));

    public bool IsStale(JsonObject partition) =>
        Table is not null
        && ColumnsOf(partition) is var columns
        && !ColumnsOf(Table).Take(columns.Length).SequenceEqual(columns);

    public T Await<T>(Func<Task<T>> start)
    {
        var task = Scheduler.Run(start);
        Assert.True(task.IsCompleted, "the call never returned");
        return task.GetAwaiter().GetResult();
    }

    public RunResult Run(Job job, TimeSpan? time = null, Sandbox sandbox = null) =>
        Await(() => (sandbox ?? new(this)).RunnerOf(job).RunAsync(Scheduler.Now + time, default));

    public RunResult Ingest(Job job, params StoredObject[] objects) =>
        Await(() => new Sandbox(this).RunnerOf(job).IngestAsync(objects, Scheduler.Now.AddMinutes(15), default));

    /// <summary>A process that meets a fault at the first request that starts so, and is then left alone.</summary>
    public Sandbox FailingAt(string request, Fault fault)
    {
        Sandbox sandbox = new(this);
        sandbox.Faults = each =>
            each.StartsWith(request, StringComparison.Ordinal)
            && sandbox.Requests.Count(sent => sent.StartsWith(request, StringComparison.Ordinal)) == 1
                ? fault
                : Fault.None;
        return sandbox;
    }

    public void RunUntilKilledAt(Job job, string request)
    {
        var sandbox = FailingAt(request, Fault.Kill);
        Assert.False(
            Scheduler.Run(() => sandbox.RunnerOf(job).RunAsync(null, default)).IsCompleted,
            $"the run made no request {request}"
        );
    }

    internal sealed class FolderSelection(string folder) : ISourceSelection
    {
        public IAsyncEnumerable<StoredObject> ListAsync(IObjectStore store, string after, CancellationToken cancel) =>
            store.ListAsync(folder, recurse: true, after, cancel);

        public bool Covers(StoredObject candidate) => candidate.Path.StartsWith(folder, StringComparison.Ordinal);
    }
}
