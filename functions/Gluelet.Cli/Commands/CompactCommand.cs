using System.CommandLine;
using Gluelet.Catalogs;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Jobs.Maintenance;
using Gluelet.Jobs.Relational;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Maintenance;

namespace Gluelet.Cli.Commands;

internal sealed class CompactCommand : CommandWithExamples
{
    private readonly Shell _shell;
    private readonly Argument<string> _table = new("TABLE")
    {
        Description = "A job file or a folder of them, DATABASE.TABLE, or a table's folder",
    };
    private readonly Option<string> _size = Flags.Text(
        "--target-size",
        "SIZE",
        "Such as 256MB. The default is the job's targetFileSize, or 128MB"
    );
    private readonly Option<string> _where = Flags.Text("--where", "CONDITION", "Only the partitions that meet it");
    private readonly Option<string> _catalog = Flags.Text(
        "--catalog",
        "CATALOG",
        "Where DATABASE.TABLE is: local (the default) or glue"
    );
    private readonly Option<string> _retention = Flags.Text(
        "--retention",
        "TIME",
        "How long a table with a log keeps replaced files, such as 36h. The default is 7d"
    );
    private readonly MemoryOption _memory = new();
    private readonly Option<bool> _json = new("--json") { Description = "Print one line of JSON for each table" };

    public CompactCommand(Shell shell)
        : base(
            "compact",
            "Merge a table's small files",
            "gluelet compact jobs/orders.json",
            "gluelet compact shop.orders --target-size 256MB --where \"day < '2026-03-07'\""
        )
    {
        _shell = shell;
        Add(_table);
        foreach (Option option in (Option[])[_size, _where, _retention, _catalog, _memory, _json])
            Add(option);
        SetAction(RunAsync);
    }

    private static string Describe(CompactionResult result) =>
        result.FilesRemoved == 0
            ? $"Merged no files in {result.Table}."
            : $"Merged {Printable.Count(result.FilesRemoved, "file")} ({Printable.Bytes(result.BytesRemoved)}) "
                + $"of {result.Table} into {result.FilesAdded:N0} ({Printable.Bytes(result.BytesAdded)}).";

    private static async Task<Target?> FindTableAsync(
        string given,
        CatalogKind kind,
        JobEnvironment environment,
        CancellationToken cancel
    )
    {
        string path = ArgumentText.Parse(given, text => StorePath.Resolve(text, StorePath.WorkingFolder));
        if (given.Split('.') is [{ Length: > 0 }, not "json"] && !given.Contains('/') && !Path.Exists(path))
            return MaintenanceTargets.Of(
                await new CatalogCommands(environment, kind, cancel).GetAsync(ArgumentText.Table(given)),
                kind
            );
        return File.Exists(path)
            ? null
            : await new MaintenanceTargets(environment, cancel).OfFolderAsync(StorePath.AsFolder(path));
    }

    private async Task<int> RunAsync(ParseResult call, CancellationToken cancel)
    {
        long? targetBytes = call.GetValue(_size) is string size
            ? ArgumentText.Parse(size, FileRulesOptions.ParseFileSize)
            : null;
        TimeSpan? retention = call.GetValue(_retention) is string time
            ? ArgumentText.Parse(time, Retention.Parse)
            : null;
        JobEnvironment environment = _shell.CreateEnvironment(call.GetValue(_memory));
        string given = call.GetRequiredValue(_table);
        Target? named = await FindTableAsync(given, ArgumentText.Catalog(call.GetValue(_catalog)), environment, cancel);
        IReadOnlyList<Job> jobs = named is null ? await JobFile.LoadAsync(environment, given, cancel) : [];
        int worst = ExitCode.Success;
        List<Target> targets = named is null ? [] : [named];
        foreach (Job job in jobs)
        {
            targets.Add(job.Target);
            worst = Math.Max(worst, await _shell.GuardAsync(() => AddChildrenAsync(job), cancel));
        }
        foreach (Target target in targets.DistinctBy(target => target.Folder))
        {
            if (jobs.Count > 1 && MaintenanceTargets.Refusal(target) is string refusal)
                _shell.ShowWarning(refusal);
            else if (worst == ExitCode.Success || !cancel.IsCancellationRequested)
                worst = Math.Max(worst, await _shell.GuardAsync(() => CompactAsync(target), cancel));
        }

        return worst;

        async Task<int> AddChildrenAsync(Job job)
        {
            // A condition names partitions, of which a child has none.
            if (call.GetValue(_where) is null)
                targets.AddRange(await ChildTargets.ListAsync(job, environment, cancel));
            return ExitCode.Success;
        }

        async Task<int> CompactAsync(Target target)
        {
            Compaction compaction = await new MaintenanceTargets(environment, cancel).CompactionOfAsync(
                target with
                {
                    Retention = retention ?? target.Retention,
                },
                jobs
            );
            (compaction.TargetBytes, compaction.Where) = (targetBytes ?? compaction.TargetBytes, call.GetValue(_where));
            CompactionResult result = await compaction.RunAsync(deadline: null);
            result.Warnings.ForEach(_shell.ShowWarning);
            result.Failures.ForEach(_shell.ShowError);
            if (!result.IsComplete)
                _shell.ShowWarning(
                    "other writers kept changing the table, so some small files are left. Run this again"
                );
            _shell.Print(
                call.GetValue(_json)
                    ? result.ToJson().ToText()
                    : Describe(result)
                        + (
                            result.FilesExpired == 0
                                ? ""
                                : $" Deleted {Printable.Count(result.FilesExpired, "replaced file")} "
                                    + "past the retention time."
                        )
            );
            return result.Failures.Count == 0 ? ExitCode.Success : ExitCode.Failed;
        }
    }
}
