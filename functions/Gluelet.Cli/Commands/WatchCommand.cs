using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using Gluelet.Cli.Reports;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Jobs.Watching;
using Gluelet.Sources.Kinesis;
using Gluelet.Tables;

namespace Gluelet.Cli.Commands;

/// <summary>Polls jobs' sources until it is interrupted, which is its normal end.</summary>
internal sealed class WatchCommand : CommandWithExamples
{
    private const double MaxSeconds = 86_400,
        LongestBackoffSeconds = 60;

    private readonly Shell _shell;
    private readonly Argument<string> _job = new("JOB")
    {
        Description = "A job file, or a folder of them, on disk or on S3",
    };
    private readonly Option<double> _interval = Seconds(
        "--interval",
        "The pause between two looks at the source",
        usual: 2,
        least: 0.01
    );
    private readonly Option<double> _settle = Seconds(
        "--settle",
        "How long a local file must stay unchanged before it is read",
        usual: 3,
        least: 0
    );
    private readonly MemoryOption _memory = new();
    private readonly Option<bool> _json = new("--json")
    {
        Description = "Print one line of JSON for each batch of objects",
    };

    public WatchCommand(Shell shell)
        : base(
            "watch",
            "Follow a job's source, and add each new object until Ctrl-C",
            "gluelet watch jobs/orders.json",
            "gluelet watch jobs/ --interval 30 --json"
        )
    {
        _shell = shell;
        Add(_job);
        Add(_interval);
        Add(_settle);
        Add(_memory);
        Add(_json);
        SetAction(WatchUntilInterruptedAsync);
    }

    private static Option<double> Seconds(string name, string description, double usual, double least) =>
        new(name)
        {
            Description = description,
            HelpName = "SECONDS",
            DefaultValueFactory = _ => usual,
            CustomParser = given =>
            {
                if (
                    !double.TryParse(
                        given.Tokens[0].Value,
                        NumberStyles.Float,
                        CultureInfo.InvariantCulture,
                        out double seconds
                    ) || !(seconds >= least && seconds <= MaxSeconds)
                )
                    given.AddError(
                        $"{name}: expected seconds from {least} to {MaxSeconds:N0}, found '{given.Tokens[0].Value}'"
                    );
                return seconds;
            },
        };

    private static string Summary(Job job, RunResult result) =>
        $"{DateTimeOffset.UtcNow:u}  {job.Title}: {Printable.Count(result.ObjectsRead, "object")}, "
        + $"{Printable.Count(result.Records.Rows, "row")} "
        + $"({result.Records.Corrupt:N0} corrupt, {result.Records.Rescued:N0} rescued), "
        + $"{Printable.Count(result.FilesWritten, "file")}"
        + (result.Failures.Count == 0 ? "" : $", {result.Failures.Count:N0} failed");

    private async Task<int> WatchUntilInterruptedAsync(ParseResult call, CancellationToken cancel)
    {
        try
        {
            await WatchAsync(call, cancel);
        }
        catch (Exception stopped)
            when (cancel.IsCancellationRequested
                && (stopped is AggregateException ? stopped.GetBaseException() : stopped) is OperationCanceledException
            )
        {
            _shell.Error.WriteLine("Stopped. The next watch or run goes on from here.");
        }

        return ExitCode.Success;
    }

    private async Task WatchAsync(ParseResult call, CancellationToken cancel)
    {
        JobEnvironment environment = _shell.CreateEnvironment(call.GetValue(_memory));
        Followed[] jobs =
        [
            .. (await JobFile.LoadAsync(environment, call.GetRequiredValue(_job), cancel))
                .Where(job => job.Source.Input is not KinesisSource)
                .Select(job => new Followed(
                    job,
                    new(job, environment, TimeSpan.FromSeconds(call.GetValue(_settle)), new Converter(job, environment))
                )),
        ];
        if (jobs.Length == 0)
            throw new InvalidJobException(
                "watch follows folders and prefixes. A Kinesis stream is read by the stream function"
            );
        foreach (string warning in jobs.SelectMany(followed => followed.Job.Warnings))
            _shell.ShowWarning(warning);
        _shell.Error.WriteLine(
            Printable.Escape(
                $"Watching {string.Join(", ", jobs.Select(followed => followed.Job.Name).Distinct())}. Ctrl-C stops."
            )
        );

        for (bool isFirst = true; ; isFirst = false)
        {
            foreach (Followed followed in jobs.Where(followed => followed.IsDue).InTurn(followed => followed.Job))
            {
                try
                {
                    await PollAsync(followed, call.GetValue(_json), cancel);
                    (followed.Fault, followed.BackoffSeconds) = (null, 0);
                }
                catch (Exception fault)
                    when (fault is GlueletException or IOException or UnauthorizedAccessException
                        && !(isFirst && fault is InvalidJobException)
                    )
                {
                    cancel.ThrowIfCancellationRequested();
                    if (fault.Message != followed.Fault)
                        _shell.ShowError($"{followed.Job.Title}: {fault.Message.TrimEnd('.')}. Trying again");
                    (followed.Fault, followed.FailedAt) = (fault.Message, Stopwatch.GetTimestamp());
                    followed.BackoffSeconds = Math.Min(
                        Math.Max(2 * followed.BackoffSeconds, call.GetValue(_interval)),
                        LongestBackoffSeconds
                    );
                }
            }

            await Task.Delay(TimeSpan.FromSeconds(call.GetValue(_interval)), cancel);
        }
    }

    private async Task PollAsync(Followed followed, bool printsJson, CancellationToken cancel)
    {
        long start = Stopwatch.GetTimestamp();
        if (await followed.Watcher.PollAsync(_shell.ShowWarning, cancel) is not RunResult result)
            return;
        foreach (string warning in result.Warnings)
            _shell.ShowWarning(warning);
        foreach (SourceFailure failure in result.Failures)
            _shell.ShowError(failure.Message);
        if (result.ObjectsRead + result.Failures.Count > 0)
            _shell.Print(
                printsJson
                    ? new RunReport(followed.Job, result, Stopwatch.GetElapsedTime(start)).ToJson().ToText()
                    : Summary(followed.Job, result)
            );
    }

    private sealed record Followed(Job Job, Watcher Watcher)
    {
        public string? Fault { get; set; }

        public long FailedAt { get; set; }

        public double BackoffSeconds { get; set; }

        public bool IsDue => Stopwatch.GetElapsedTime(FailedAt).TotalSeconds >= BackoffSeconds;
    }
}
