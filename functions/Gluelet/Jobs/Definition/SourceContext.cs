using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Sources.Files;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms.Steps;

namespace Gluelet.Jobs.Definition;

/// <summary>What a source's options are read against.</summary>
/// <param name="BaseFolder">Relative paths start here.</param>
/// <param name="Target">Null when the rows are only looked at.</param>
internal sealed record SourceContext(string BaseFolder, Target? Target)
{
    public JobEnvironment? Environment { get; init; }

    /// <summary>Null also for a target in a database, which no source of files can overlap.</summary>
    public string? TargetFolder => Target is { TableFormat.HasFiles: true } ? Target.Folder : null;

    /// <summary>The job's first transform, if the reader has to carry it out.</summary>
    public SimplifyDynamoDb? Simplification { get; init; }

    /// <summary>Words the refusal of a source that overlaps the target.</summary>
    public string ReadsOwnTarget(string source) =>
        Printable.Escape(
            $"the source {source} and the target {Target?.Folder} lie one inside the other, "
                + "so the job would read its own output or replace its input. Choose a target outside the source"
        );

    public bool OverlapsTarget(string folder) => TargetFolder is not null && RealFolders.Overlap(folder, TargetFolder);

    /// <param name="selection">Null for a source that is not files.</param>
    public void RefuseMisplacedBadRecords(OptionSet options, ISourceSelection? selection)
    {
        if (RecordOptions.BadRecordsFolderOf(options, BaseFolder) is not string folder)
            return;
        StoredObject log = new($"{folder}bad_records/0.json", "", 1, DateTimeOffset.UtcNow);
        if (selection?.Covers(log) == true || IsTargetData(folder))
            throw options.Wrong(
                RecordOptions.BadRecordsOption,
                "its files would be read as data. "
                    + "Choose a folder outside the source and the target, or one whose name starts with _"
            );
    }

    private bool IsTargetData(string folder) =>
        Target is not null
        && folder.StartsWith(Target.Folder, StringComparison.Ordinal)
        && !StorePath.IsHidden(folder[Target.Folder.Length..]);
}
