using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Cli.Commands;

internal sealed class BookmarkCommand : CommandWithExamples
{
    private readonly Shell _shell;
    private readonly Argument<string[]> _paths = new("PATH")
    {
        Description = "An object of the job's source, or a folder of them",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Argument<string> _job = new("JOB") { Description = "A job file, or a folder of them" };
    private readonly Option<string> _target = Flags.Text(
        "--target",
        "TARGET",
        "Only this one of a job's targets, as DATABASE.TABLE or its folder"
    );
    private readonly Option<bool> _json = new("--json") { Description = "Print one line of JSON for each job" };

    public BookmarkCommand(Shell shell)
        : base("bookmark", "Show or reset what a job has read", "gluelet bookmark show jobs/orders.json")
    {
        _shell = shell;
        CommandWithExamples show = new(
            "show",
            "Show the objects held, half-done runs and failed objects",
            "gluelet bookmark show jobs/ --json"
        )
        {
            _job,
            _json,
        };
        CommandWithExamples reset = new(
            "reset",
            "Forget every object. The table keeps its rows, so the next run adds them again",
            "gluelet bookmark reset jobs/orders.json"
        )
        {
            _job,
        };
        show.SetAction(
            (call, cancel) =>
                ForEachJobAsync(
                    call,
                    StateAccess.Read,
                    async (job, bookmark) => Describe(job, await bookmark.ShowAsync(), call.GetValue(_json)),
                    cancel
                )
        );
        reset.SetAction((call, cancel) => ForEachJobAsync(call, StateAccess.Write, ResetAsync, cancel));
        CommandWithExamples trust = new(
            "trust",
            "Go on with a bookmark that was reported lost. Objects that it lacks are read",
            "gluelet bookmark trust jobs/orders.json"
        )
        {
            _job,
        };
        trust.SetAction((call, cancel) => ForEachJobAsync(call, StateAccess.Write, TrustAsync, cancel));
        CommandWithExamples forget = new(
            "forget",
            "Forget these objects. The table keeps their rows, so the next run adds them again",
            "gluelet bookmark forget jobs/orders.json s3://raw/orders/2026-03-01.json"
        )
        {
            _job,
            _paths,
        };
        forget.SetAction(ForgetAsync);
        foreach (Command command in (Command[])[show, forget, reset, trust])
        {
            command.Add(_target);
            Add(command);
        }
    }

    private static async Task<IEnumerable<string>> TrustAsync(Job job, BookmarkAdmin bookmark)
    {
        await bookmark.TrustAsync();
        return [$"Job {job.Title} goes on with its bookmark as it is. A dry run shows what it will read."];
    }

    private static async Task<IEnumerable<string>> ResetAsync(Job job, BookmarkAdmin bookmark) =>
        [
            $"Job {job.Title} forgot {Printable.Count(await bookmark.ResetAsync(), "object")}. "
                + "The table keeps their rows.",
        ];

    private static IEnumerable<string> Describe(Job job, BookmarkStatus summary, bool asJson) =>
        asJson
            ? [ToJson(job, summary).ToText()]
            :
            [
                $"Job          {job.Title}",
                $"Objects      {summary.Objects:N0}",
                $"Last commit  {summary.LastCommit?.Time.ToString("u") ?? "none"}",
                .. summary.HalfDoneRuns.Select(run =>
                    $"Half done    {run.Run}: {StageOf(run)}, {Printable.Count(run.Objects, "object")}"
                ),
                .. summary.FailedObjects.Select(failed => $"Failed       {failed.Path}: {failed.Message}"),
            ];

    private static string StageOf(HalfDoneRun run) => run.Stage.ToString().ToLowerInvariant();

    private static JsonObject ToJson(Job job, BookmarkStatus summary) =>
        new()
        {
            ["job"] = job.Name,
            ["target"] = job.Target.Place,
            ["objects"] = summary.Objects,
            ["lastCommit"] = summary.LastCommit?.Time.ToString("O"),
            ["halfDone"] = summary
                .HalfDoneRuns.Select(run => new JsonObject
                {
                    ["run"] = run.Run,
                    ["stage"] = StageOf(run),
                    ["objects"] = run.Objects,
                })
                .ToJsonArray(),
            ["failures"] = summary
                .FailedObjects.Select(failed => new JsonObject
                {
                    ["path"] = failed.Path,
                    ["time"] = failed.Time.ToString("O"),
                    ["message"] = failed.Message,
                })
                .ToJsonArray(),
        };

    /// <summary>A bookmark holds versions, and only the one that is there now could be read again.</summary>
    private static async Task<List<StoredObject>> FindAsync(string given, IObjectStore store, CancellationToken cancel)
    {
        string path = ArgumentText.Parse(given, text => StorePath.Resolve(text, StorePath.WorkingFolder));
        List<StoredObject> found = await store.StatAsync(path, cancel) is StoredObject only
            ? [only]
            : await store.ListAsync(StorePath.AsFolder(path), recurse: true, cancel).ToListAsync(cancel);
        return found.Count > 0 ? found : throw new InvalidJobException($"{Printable.Escape(path)} does not exist");
    }

    private static Job[] Writing(string given, IReadOnlyList<Job> jobs)
    {
        bool IsMeant(Target target) =>
            target.Title.Equals(given, StringComparison.OrdinalIgnoreCase)
            || target.Folder
                == ArgumentText.Parse(given, path => StorePath.ResolveFolder(path, StorePath.WorkingFolder));
        return jobs.Where(job => IsMeant(job.Target)).ToArray() is [_, ..] chosen
            ? chosen
            : throw new InvalidJobException(
                Printable.Escape(
                    $"--target: expected {Printable.Alternatives(jobs.Select(job => job.Target.Title))}, "
                        + $"found '{given}'"
                )
            );
    }

    private async Task<int> ForgetAsync(ParseResult call, CancellationToken cancel)
    {
        IObjectStore store = _shell.CreateEnvironment(null).Store;
        List<StoredObject> objects = [];
        foreach (string path in call.GetRequiredValue(_paths))
            objects.AddRange(await FindAsync(path, store, cancel));
        objects = [.. objects.DistinctBy(found => found.Id)];
        return await ForEachJobAsync(call, StateAccess.Write, ForgetInAsync, cancel);

        async Task<IEnumerable<string>> ForgetInAsync(Job job, BookmarkAdmin bookmark)
        {
            bool[] wereHeld = await bookmark.ForgetAsync(objects);
            if (Array.IndexOf(wereHeld, false) is >= 0 and int unknown)
                _shell.ShowWarning($"the bookmark of {job.Title} did not hold {objects[unknown].Path}, as it is now");
            return
            [
                $"Job {job.Title} forgot {Printable.Count(wereHeld.Count(true), "object")}. "
                    + "The table keeps their rows.",
            ];
        }
    }

    private async Task<int> ForEachJobAsync(
        ParseResult call,
        StateAccess access,
        Func<Job, BookmarkAdmin, Task<IEnumerable<string>>> act,
        CancellationToken cancel
    )
    {
        JobEnvironment environment = _shell.CreateEnvironment(null);
        IReadOnlyList<Job> jobs = await JobFile.LoadAsync(environment, call.GetRequiredValue(_job), cancel);
        foreach (Job job in call.GetValue(_target) is string target ? Writing(target, jobs) : jobs)
        {
            ITable table = await environment.OpenAsync(job.Target, cancel, access);
            _shell.Print(await act(job, new(table.State, job.Name)));
        }
        return ExitCode.Success;
    }
}
