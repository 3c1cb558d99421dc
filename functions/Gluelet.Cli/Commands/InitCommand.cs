using System.CommandLine;
using System.Text.Json.Nodes;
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
        "The job file to write. The default is NAME.job.json, after the sample"
    );
    private readonly Option<string> _target = Flags.Text(
        "--target",
        "PATH",
        "The table's folder. The default is out/NAME/ beside the job file"
    );

    public InitCommand(Shell shell)
        : base(
            "init",
            "Write a job file that suits a sample",
            "gluelet init trail.json.gz",
            "gluelet init s3://raw/orders/ --target s3://lake/orders/ --output jobs/orders.json"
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

    /// <summary>
    /// A new job has an empty bookmark, so in a folder that <c>convert</c> filled from the same sample it would add
    /// each row again.
    /// </summary>
    private static string FreeName(string folder, string name) =>
        Enumerable
            .Range(1, int.MaxValue)
            .Select(n => n == 1 ? name : $"{name}_{n}")
            .First(free => !Path.Exists($"{folder}out/{free}"));

    private async Task<int> InitAsync(ParseResult call, CancellationToken cancel)
    {
        string sample = call.GetRequiredValue(_sample),
            name = JobDraft.NameFor(sample),
            file = call.GetValue(_output) ?? $"{name}.job.json";
        if (file.Length == 0 || file.Contains("://"))
            throw new InvalidJobException("--output: expected the path of a local file");
        if (Path.Exists(file))
            throw new InvalidJobException($"{file} exists already. Name another file with --output");
        JobEnvironment environment = _shell.CreateEnvironment(null);
        JobDraft draft = await JobDraft.FromSampleAsync(
            sample,
            _source.FormatOf(call),
            _source.OptionsOf(call),
            environment,
            cancel
        );

        string folder = StorePath.FolderOf(StorePath.Resolve(file, StorePath.WorkingFolder));
        string? target = call.GetValue(_target);
        if (string.IsNullOrEmpty(target))
            name = FreeName(folder, name);
        JsonObject job = draft.ToJob(
            name,
            RelativeTo(folder, sample),
            string.IsNullOrEmpty(target) ? $"out/{name}/" : RelativeTo(folder, target),
            database: "default"
        );
        if (JobFile.Parse(job, folder, name).Source.Input.Objects?.MayCover(folder + Path.GetFileName(file)) == true)
            throw new InvalidJobException(
                $"{file} would lie in the job's own source. Name a file elsewhere with --output"
            );
        Directory.CreateDirectory(folder);
        await File.WriteAllTextAsync(file, job.ToText(indented: true) + "\n", CancellationToken.None);

        foreach (string warning in draft.Summary.Warnings)
            _shell.ShowWarning(warning);
        string[] lines =
        [
            $"Wrote       {file}",
            $"Sample      {Printable.Count(draft.Summary.Counts.Rows, "row")} of "
                + $"{Printable.Count(draft.Summary.Schema.Fields.Count, "column")}"
                + (
                    draft.Options.TextAt("jsonPath") is string path
                        ? $", under {path}. What stands outside that path is not read"
                        : ""
                ),
            $"Table       default.{name} in {job.TextAt("target", "connection_options", "path")}",
            draft.Partition is PartitionAdvice advice
                ? $"Partitions  by {advice.Key}, as {advice.Reason}"
                : "Partitions  none, as no column suggests itself",
            $"Next        gluelet run {file} --dry-run",
        ];
        _shell.Print(lines);
        return ExitCode.Success;
    }
}
