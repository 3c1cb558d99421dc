using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Aws.Handlers;

/// <summary>What one invocation did: its reply, and its line in the log.</summary>
internal sealed class InvocationReport
{
    /// <summary>A batch may hold thousands of bad messages, and a log event has a size limit.</summary>
    private const int MaxMessages = 20;
    private const int MaxMessageLength = 4000;

    private static readonly (string Name, string Unit)[] s_metrics =
    [
        ("objects", "Count"),
        ("bytes", "Bytes"),
        ("rows", "Count"),
        ("corrupt", "Count"),
        ("rescued", "Count"),
        ("duration", "Milliseconds"),
    ];

    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly List<RunResult> _runs = [];
    private readonly ConcurrentQueue<string> _errors = new();
    private readonly ConcurrentQueue<string> _warnings = new();
    private readonly ConcurrentQueue<SourceObject> _failed = new();
    private readonly ConcurrentQueue<string> _wrongJobs = new();
    private bool _isJobAtFault;
    private Exception? _refusal;

    public IReadOnlyList<RunResult> Runs => _runs;

    public IReadOnlyList<string> Errors => [.. _errors, .. _wrongJobs.Except(_errors)];

    public IReadOnlyList<string> Warnings => [.. _warnings];

    public IReadOnlyList<SourceObject> Failed => Distinct(_failed);

    public IReadOnlyList<SourceObject> Deferred => Distinct(OnS3(_runs.SelectMany(run => run.Deferred)));

    /// <summary>Whether the handler was stopped before it could say what became of each object.</summary>
    public bool IsAborted { get; private set; }

    /// <summary>What became of each table that was compacted.</summary>
    public List<JsonObject> Compacted { get; } = [];

    /// <summary>
    /// An object that was replaced or deleted is no error: a retry cannot bring it back, and its successor has an event
    /// of its own.
    /// </summary>
    public static bool IsError(SourceFailure failure) => failure.Cause is not ObjectChangedException;

    /// <param name="job">As messages name it.</param>
    public void Add(string job, RunResult run)
    {
        _runs.Add(run);
        AddFailed(run.Failures.Where(IsError).Select(failure => failure.Source));
        if (run.Alarm is not null)
            AddError($"job {job}: {run.Alarm}");
        foreach (string warning in run.Warnings)
            AddWarning($"job {job}: {warning}");
        foreach (SourceFailure failure in run.Failures)
            (IsError(failure) ? _errors : _warnings).Enqueue($"job {job}: {failure.Message}");
    }

    public void AddFailed(SourceObject failed) => _failed.Enqueue(failed);

    public void AddFailed(IEnumerable<Split> failed) => OnS3(failed).ForEach(AddFailed);

    /// <summary>It is logged as an error and rings an alarm, but by itself fails no invocation.</summary>
    public void AddWrongJob(string message) => _wrongJobs.Enqueue(message);

    public void FailForWrongJobs()
    {
        foreach (string fault in _wrongJobs)
            AddError(null, new InvalidJobException(fault));
    }

    /// <summary>Takes the exception that ended the invocation.</summary>
    public void EndWith(Exception fault)
    {
        IsAborted = fault != _refusal;
        if (IsAborted)
            AddError(null, fault);
    }

    public void AddWarning(string message) => _warnings.Enqueue(message);

    public void AddError(string message) => _errors.Enqueue(message);

    public void AddError(string? subject, Exception fault)
    {
        _isJobAtFault |= fault is InvalidJobException;
        AddError(
            (subject is null ? "" : $"{subject}: ")
                + fault switch
                {
                    GlueletException or IOException or UnauthorizedAccessException => fault.Message,
                    OperationCanceledException => "stopped before it finished. What was committed is kept. "
                        + "If the function timed out, raise its timeout or its memory",
                    OutOfMemoryException => "ran out of memory. Raise the function's memory size",
                    _ => fault.ToString(),
                }
        );
    }

    /// <summary>
    /// The totals of an invocation that had no error. Otherwise it throws, so that Lambda retries the event or keeps
    /// it.
    /// </summary>
    public JsonObject ToReply()
    {
        if (_errors.IsEmpty)
            return Totals();
        string message = string.Join("; ", Shorten(_errors));
        _refusal = _isJobAtFault ? new InvalidJobException(message) : new GlueletException(message);
        throw _refusal;
    }

    /// <summary>One line of JSON in CloudWatch's embedded metric format.</summary>
    public string ToLogLine(string functionName, string requestId)
    {
        JsonObject line = Totals();
        line.Insert(
            0,
            "level",
            Errors.Count > 0 ? "ERROR"
                : _warnings.IsEmpty ? "INFO"
                : "WARN"
        );
        line.Insert(1, "function", functionName);
        line.Insert(2, "requestId", requestId);
        line["errors"] = Shorten(Errors).ToJsonArray();
        line["wrongJobs"] = _wrongJobs.Count;
        line["_aws"] = new JsonObject
        {
            ["Timestamp"] = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(),
            ["CloudWatchMetrics"] = new JsonArray(
                new JsonObject
                {
                    ["Namespace"] = "Gluelet",
                    ["Dimensions"] = new JsonArray(new JsonArray("function")),
                    ["Metrics"] = s_metrics
                        .Select(metric => new JsonObject { ["Name"] = metric.Name, ["Unit"] = metric.Unit })
                        .ToJsonArray(),
                }
            ),
        };
        // Printable's escapes are also JSON's, and one line of JSON has unsafe characters only inside its strings.
        return Printable.Escape(line.ToText());
    }

    private static List<SourceObject> OnS3(IEnumerable<Split> splits) =>
        [.. splits.OfType<StoredObject>().Where(stored => StorePath.IsS3(stored.Path)).Select(SourceObject.From)];

    private static SourceObject[] Distinct(IEnumerable<SourceObject> objects) =>
        [.. objects.DistinctBy(item => (item.Bucket, item.Key, item.ETag?.Trim('"')))];

    private static IEnumerable<string> Shorten(IReadOnlyCollection<string> messages) =>
        messages
            .Take(MaxMessages)
            .Select(message => message.Length <= MaxMessageLength ? message : message[..MaxMessageLength] + "...")
            .Concat(messages.Count > MaxMessages ? [$"and {messages.Count - MaxMessages:N0} more"] : []);

    private JsonObject Totals() =>
        new(Compacted.Count == 0 ? [] : [new("compacted", Compacted.Select(table => table.DeepClone()).ToJsonArray())])
        {
            ["jobs"] = _runs.Select(run => run.Job).Distinct().Order(StringComparer.Ordinal).ToJsonArray(),
            ["objects"] = _runs.Sum(run => run.ObjectsRead),
            ["skipped"] = _runs.Sum(run => run.ObjectsSkipped),
            ["deferred"] = _runs.Sum(run => run.Deferred.Count),
            ["bytes"] = _runs.Sum(run => run.BytesRead),
            ["rows"] = _runs.Sum(run => run.Records.Rows),
            ["corrupt"] = _runs.Sum(run => run.Records.Corrupt),
            ["rescued"] = _runs.Sum(run => run.Records.Rescued),
            ["dropped"] = _runs.Sum(run => run.Records.Dropped),
            ["files"] = _runs.Sum(run => run.FilesWritten),
            ["duration"] = (long)Stopwatch.GetElapsedTime(_started).TotalMilliseconds,
            ["warnings"] = Shorten(_warnings).ToJsonArray(),
        };
}
