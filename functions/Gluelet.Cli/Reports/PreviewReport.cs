using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Jobs;
using Gluelet.Sources.Kinesis;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Cli.Reports;

/// <summary>What a run would do, for people and for programs.</summary>
internal sealed class PreviewReport(Job job, RunPreview preview)
{
    private const int NamedPartitions = 20;

    private readonly (string Folder, long Rows)[] _partitions =
    [
        .. preview
            .Sink.Files.GroupBy(file => file.Folder)
            .Select(files => (files.Key, files.Sum(file => file.Rows)))
            .OrderBy(partition => partition.Key, StringComparer.Ordinal),
    ];

    private RunResult Result => preview.Result;

    /// <summary>Whether the run would exit with a failure.</summary>
    public bool Fails =>
        Result.Failures.Count > 0 || (job.Target.Mode == SaveMode.ErrorIfExists && preview.Sink.IsRefused);

    public IEnumerable<string> Warnings()
    {
        if (job.Source.Input is KinesisSource)
            yield return "a dry run reads no Kinesis records. Try the job on an event with gluelet invoke stream";
        if (preview is { IsFirstAppend: true, HeldFolders.Count: > 0, Result.ObjectsRead: > 0 })
            yield return $"{job.Target.Folder} holds rows, but the bookmark of the job '{job.Name}' "
                + "is empty or off. Any that came from these objects would land twice";
        foreach (string warning in Result.Warnings.Concat(Result.Failures.Select(failure => failure.Message)))
            yield return warning;
    }

    public IEnumerable<string> Lines() =>
        [
            $"Job         {job.Title}: a dry run, which wrote nothing",
            $"Reads       {Printable.Count(Result.ObjectsRead, "object")}; "
                + $"{Result.ObjectsSkipped:N0} already in the bookmark, {Result.Failures.Count:N0} failing",
            $"Rows        {RunReport.Describe(Result.Records)}",
            .. Labelled("Children", RunReport.ChildrenOf(Result)),
            .. Labelled("Changes", Changes().DefaultIfEmpty("none")),
            .. Labelled(
                "Partitions",
                _partitions
                    .Where(partition => partition.Folder.Length > 0)
                    .Select(
                        (partition, i) =>
                            i < NamedPartitions
                                ? $"{partition.Folder}  "
                                    + Printable.Count(partition.Rows, "row")
                                    + (IsNew(partition.Folder) ? ", new" : "")
                                : $"and {_partitions.Length - NamedPartitions:N0} more"
                    )
                    .Take(NamedPartitions + 1)
            ),
            .. Labelled("Schema", _partitions.Length == 0 ? [] : SchemaTree.Lines(Result.Schema!)),
        ];

    public JsonObject ToJson() =>
        new()
        {
            ["job"] = job.Name,
            ["target"] = job.Target.Place,
            ["dryRun"] = true,
            ["objects"] = Result.ObjectsRead,
            ["skipped"] = Result.ObjectsSkipped,
            ["deferred"] = Result.Deferred.Count,
            ["rows"] = Result.Records.Rows,
            ["corrupt"] = Result.Records.Corrupt,
            ["rescued"] = Result.Records.Rescued,
            ["dropped"] = Result.Records.Dropped,
            ["schema"] = _partitions.Length == 0 ? null : Result.Schema!.ToString(),
            ["folders"] = _partitions
                .Select(partition => new JsonObject
                {
                    ["path"] = partition.Folder,
                    ["rows"] = partition.Rows,
                    ["new"] = IsNew(partition.Folder),
                })
                .ToJsonArray(),
            ["children"] = RunReport.ChildrenAsJson(Result),
            ["changes"] = Changes().ToJsonArray(),
            ["failures"] = Result
                .Failures.Select(failure => new JsonObject
                {
                    ["path"] = failure.Source.Path,
                    ["message"] = failure.Cause.Message,
                })
                .ToJsonArray(),
        };

    private static IEnumerable<string> Labelled(string label, IEnumerable<string> lines) =>
        lines.Select((line, i) => (i == 0 ? label : "").PadRight(12) + line);

    private static IEnumerable<string> Differences(DataType before, DataType after, string path) =>
        (before, after) switch
        {
            (StructType old, StructType row) => row
                .Fields.SelectMany(field =>
                    old.Find(field.Name) is Field same
                        ? Differences(same.Type, field.Type, Child(path, field))
                        : [$"add {Child(path, field)} {field.Type}"]
                )
                .Concat(
                    old.Fields.Where(field => row.Find(field.Name) is null)
                        .Select(field => $"drop {Child(path, field)}")
                ),
            (ArrayType old, ArrayType array) => Differences(old.Element, array.Element, path + "[]"),
            (MapType old, MapType map) => Differences(old.Value, map.Value, path + "[]"),
            _ => TypeSpelling.Hive(before) == TypeSpelling.Hive(after)
                ? []
                : [$"change {path} from {before} to {after}"],
        };

    private static string Child(string path, Field field) =>
        (path.Length == 0 ? "" : path + ".") + TypeSpelling.Quote(field.Name);

    private bool IsNew(string folder) => !preview.HeldFolders.Contains(folder);

    private List<string> Changes()
    {
        Target target = job.Target;
        if (preview.Sink.IsRefused)
            return
            [
                $"none: {target.Folder} holds data, "
                    + $"so the run would {(target.Mode == SaveMode.Ignore ? "do nothing" : "fail")}",
            ];
        if (target.Mode != SaveMode.Append && Fails)
            return ["none: an object fails, and with it the whole run"];
        List<string> changes = preview.Sink.RestoresTable ? [$"register the dropped table {target.Table} again"] : [];
        int replaced =
            target.Mode != SaveMode.Overwrite || Result.ObjectsRead == 0 ? 0
            : target.OverwritesDynamically ? _partitions.Count(partition => !IsNew(partition.Folder))
            : preview.HeldFolders.Count;
        if (replaced > 0)
            changes.Add($"delete the data in {Printable.Count(replaced, "folder")}");
        if (_partitions.Length == 0)
            return changes;

        if (preview.Sink.SchemaBefore is null)
            changes.Add(
                $"create {(target.Layout.Registered is null ? "" : $"the table {target.Table} at ")}{target.Folder}"
            );
        else
            changes.AddRange(Differences(preview.Sink.SchemaBefore, preview.Sink.SchemaAfter!, ""));
        if (
            target.PartitionKeys.Count > 0
            && _partitions.Count(partition => IsNew(partition.Folder)) is > 0 and int added
        )
            changes.Add($"add {Printable.Count(added, "partition")}");
        return changes;
    }
}
