using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Cli.Reports;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Jobs.Drafting;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Cli.Commands;

internal sealed class InitCommand : CommandWithExamples
{
    private readonly Shell _shell;
    private readonly SourceFlags _source = new();
    private readonly Argument<string> _sample = new("SAMPLE")
    {
        Description = "A file or a folder, on disk or on S3, which becomes the job's source",
    };
    private readonly Option<string> _output = Flags.Text(
        "--output",
        "FILE",
        "The job file to write. The default is NAME.job.json, or jobs/NAME.json for the stack in this folder"
    );
    private readonly Option<string> _target = Flags.Text(
        "--target",
        "PATH",
        "The table's folder. The default is out/NAME/ beside the job file, or for a sample on S3 the stack's lake"
    );

    public InitCommand(Shell shell)
        : base(
            "init",
            "Write a job file that suits a sample",
            "gluelet init trail.json.gz",
            "gluelet init s3://my-bucket/orders/",
            "gluelet init s3://raw/orders/ --target s3://lake/orders/ --output orders.json"
        )
    {
        _shell = shell;
        Add(_sample);
        foreach (Option option in (Option[])[_output, _target, .. _source.All])
            Add(option);
        SetAction(InitAsync);
    }

    private static string RelativeTo(string folder, string path) =>
        path.Contains("://") || Path.IsPathRooted(path) ? path : Path.GetRelativePath(folder, path).Replace('\\', '/');

    private static string FolderOf(string file) => StorePath.FolderOf(StorePath.Resolve(file, StorePath.WorkingFolder));

    private static string FreeFile(string file) =>
        file.Length == 0 || file.Contains("://")
            ? throw new InvalidJobException("--output: expected the path of a local file")
        : Path.Exists(file) ? throw new InvalidJobException($"{file} exists already. Name another file with --output")
        : file;

    private static string FreeName(string name, Func<string, bool> isTaken) =>
        Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? name : $"{name}_{n}").First(free => !isTaken(free));

    private static bool HasJob(string folder, string name) =>
        Directory.Exists(folder)
        && Directory
            .EnumerateFiles(folder, "*.json")
            .Any(file => File.ReadLines(file).Take(3).Any(line => line.Contains($"\"name\": \"{name}\"")));

    private static NewJob WithGivenPaths(string sample, string? target, string? output)
    {
        string name = JobDraft.NameFor(sample);
        string file = FreeFile(output ?? $"{name}.job.json");
        string folder = FolderOf(file);
        // A new job has an empty bookmark, so in a folder that `convert` filled it would add each row again.
        if (target is null)
            name = FreeName(name, free => Path.Exists($"{folder}out/{free}"));
        target = target is null ? $"out/{name}/" : RelativeTo(folder, target);
        return new(file, ArgumentText.Parse(target, path => JobPlaces.Given(name, RelativeTo(folder, sample), path)));
    }

    private static async Task<NewJob> ForStackAsync(
        string sample,
        string? output,
        IObjectStore store,
        CancellationToken cancel
    )
    {
        bool isObject = await store.StatAsync(sample, cancel) is not null;
        string feed = isObject ? JobPlaces.FeedOf(sample) : sample;
        string name = JobPlaces.NameOf(feed);
        if (output is not null)
            name = FreeName(name, free => HasJob(FolderOf(FreeFile(output)), free));
        JobPlaces places = JobPlaces.InStack(name, feed);
        bool isInStackFolder = File.Exists("template.yaml") && Directory.Exists("jobs");
        string file = output ?? (isInStackFolder ? $"jobs/{places.Name}.json" : $"{places.Name}.job.json");
        return new(FreeFile(file), places)
        {
            RawBucket = StorePath.SplitS3(sample).Bucket,
            IsPackaged = isInStackFolder && FolderOf(file) == $"{StorePath.WorkingFolder}jobs/",
        };
    }

    private static async Task WriteAsync(NewJob planned, JsonObject definition, JobEnvironment environment)
    {
        string folder = FolderOf(planned.File);
        JobEnvironment anyStack = environment with { Variables = StackVariables.WithStandIns(_ => null) };
        Job job = JobFile.Parse(definition, folder, planned.Places.Name, anyStack);
        if (job.Source.Input.Objects?.MayCover(folder + Path.GetFileName(planned.File)) == true)
            throw new InvalidJobException(
                $"{planned.File} would lie in the job's own source. Name a file elsewhere with --output"
            );
        Directory.CreateDirectory(folder);
        await File.WriteAllTextAsync(planned.File, definition.ToText(indented: true) + "\n");
    }

    private async Task<int> InitAsync(ParseResult call, CancellationToken cancel)
    {
        string sample = call.GetRequiredValue(_sample);
        string? target = call.GetValue(_target) is { Length: > 0 } given ? given : null;
        string resolved = ArgumentText.Parse(sample, path => StorePath.Resolve(path, StorePath.WorkingFolder));
        JobEnvironment environment = _shell.CreateEnvironment(null);
        NewJob planned =
            StorePath.IsS3(resolved) && target is null
                ? await ForStackAsync(resolved, call.GetValue(_output), environment.Store, cancel)
                : WithGivenPaths(sample, target, call.GetValue(_output));

        JobDraft draft = await JobDraft.FromSampleAsync(
            sample,
            _source.FormatOf(call),
            _source.OptionsOf(call),
            environment,
            cancel
        );
        await WriteAsync(planned, draft.ToJob(planned.Places), environment);

        foreach (string warning in draft.Summary.Warnings)
            _shell.ShowWarning(warning);
        _shell.Print(planned.Lines(draft));
        return ExitCode.Success;
    }
}
