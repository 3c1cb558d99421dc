using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Lambda.Handlers;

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
    private bool _isJobAtFault;

    /// <summary>What became of each table that was compacted.</summary>
    public List<JsonObject> Compacted { get; } = [];

    public bool HasErrors => !_errors.IsEmpty;

    /// <summary>
    /// An object that was replaced or deleted is no error: a retry cannot bring it back, and its successor has an event
    /// of its own.
    /// </summary>
    public static bool IsError(SourceFailure failure) => failure.Cause is not ObjectChangedException;

    public void Add(RunResult run)
    {
        _runs.Add(run);
        if (run.Alarm is not null)
            AddError($"job {run.Job}: {run.Alarm}");
        foreach (string warning in run.Warnings)
            AddWarning($"job {run.Job}: {warning}");
        foreach (SourceFailure failure in run.Failures)
            (IsError(failure) ? _errors : _warnings).Enqueue($"job {run.Job}: {failure.Message}");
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
        if (!HasErrors)
            return Totals();
        string message = string.Join("; ", Shorten(_errors));
        throw _isJobAtFault ? new InvalidJobException(message) : new GlueletException(message);
    }

    /// <summary>One line of JSON in CloudWatch's embedded metric format.</summary>
    public string ToLogLine(string functionName, string requestId)
    {
        JsonObject line = Totals();
        line.Insert(
            0,
            "level",
            HasErrors ? "ERROR"
                : _warnings.IsEmpty ? "INFO"
                : "WARN"
        );
        line.Insert(1, "function", functionName);
        line.Insert(2, "requestId", requestId);
        line["errors"] = Shorten(_errors).ToJsonArray();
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

    private static IEnumerable<string> Shorten(ConcurrentQueue<string> messages) =>
        messages
            .Take(MaxMessages)
            .Select(message => message.Length <= MaxMessageLength ? message : message[..MaxMessageLength] + "...")
            .Concat(messages.Count > MaxMessages ? [$"and {messages.Count - MaxMessages:N0} more"] : []);

    private JsonObject Totals() =>
        new(Compacted.Count == 0 ? [] : [new("compacted", Compacted.Select(table => table.DeepClone()).ToJsonArray())])
        {
            ["jobs"] = _runs.Select(run => run.Job).Order(StringComparer.Ordinal).ToJsonArray(),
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
