using System.Runtime.ExceptionServices;
using System.Text.Json.Nodes;
using Gluelet.Aws.Handlers;

namespace Gluelet;

/// <summary>What one call of a <see cref="JobHost"/> did.</summary>
public sealed class InvocationResult
{
    private readonly InvocationReport _report;
    private readonly JsonObject? _reply;
    private readonly ExceptionDispatchInfo? _fault;

    internal InvocationResult(InvocationReport report, JsonObject reply) => (_report, _reply) = (report, reply);

    internal InvocationResult(InvocationReport report, Exception fault) =>
        (_report, _fault) = (report, ExceptionDispatchInfo.Capture(fault));

    /// <summary>True if nothing of the event needs another delivery.</summary>
    public bool Succeeded => _reply is not null && !_reply.ItemsAt("batchItemFailures").Any();

    /// <summary>The source objects that were read, counted once for each job.</summary>
    public long Objects => _report.Runs.Sum(run => run.ObjectsRead);

    /// <summary>The source objects that a job's bookmark already held.</summary>
    public long SkippedObjects => _report.Runs.Sum(run => run.ObjectsSkipped);

    /// <summary>The rows committed.</summary>
    public long Rows => _report.Runs.Sum(run => run.Records.Rows);

    /// <summary>The objects that some job could not convert. Handing them over again never doubles a row.</summary>
    public IReadOnlyList<SourceObject> Failed => _report.Failed;

    /// <summary>The objects that a deadline or a bound left for a later call.</summary>
    public IReadOnlyList<SourceObject> Deferred => _report.Deferred;

    /// <summary>Why objects failed, and what is wrong with job files. A wrong job alone fails no object.</summary>
    public IReadOnlyList<string> Errors => _report.Errors;

    /// <summary>What a person may want to know.</summary>
    public IReadOnlyList<string> Warnings => _report.Warnings;

    /// <summary>
    /// The JSON to give Lambda: totals, or <c>batchItemFailures</c> for SQS and Kinesis. If the whole event must be
    /// delivered again, it throws the cause.
    /// </summary>
    public string ToReply()
    {
        _fault?.Throw();
        return _reply!.ToText();
    }

    /// <summary>One line of JSON for the log, from which CloudWatch also reads metrics.</summary>
    public string ToLogLine(string functionName, string requestId) => _report.ToLogLine(functionName, requestId);
}
