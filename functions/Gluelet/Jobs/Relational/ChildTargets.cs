using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms;
using Gluelet.Transforms.Relational;
using Gluelet.Types;

namespace Gluelet.Jobs.Relational;

/// <summary>Where the children of a target lie, and how they are written.</summary>
internal static class ChildTargets
{
    public static bool HasChildren(this Job job) => job.Transforms.Any(step => step is Relationalize);

    /// <summary>What a child adds to its parent's name.</summary>
    public static string NameOf(string path) => ColumnNames.Catalog.NameFor(path);

    public static Target Of(Target parent, string name) =>
        parent with
        {
            Folder = $"{parent.Folder[..^1]}_{name}/",
            Table = parent.Table is null ? null : parent.Table with { Table = $"{parent.Table.Table}_{name}" },
            PartitionKeys = [],
            PartitionPaths = [],
            Files = new() { TargetBytes = parent.Files.TargetBytes },
            Mode = parent.Mode == SaveMode.Overwrite ? SaveMode.Overwrite : SaveMode.Append,
            OverwritesDynamically = false,
        };

    /// <summary>The children that a job's target has so far, less those that have had no rows.</summary>
    public static async Task<IReadOnlyList<Target>> ListAsync(
        Job job,
        JobEnvironment environment,
        CancellationToken cancel
    )
    {
        if (!job.HasChildren())
            return [];
        TableState state = (await environment.OpenAsync(job.Target, cancel, StateAccess.Read)).State;
        return await (await Family.ReadAsync(state))
            .Children.Select(child => Of(job.Target, child.Name))
            .ToAsyncEnumerable()
            .Where((child, token) => state.ListData(child.Folder).AnyAsync(token))
            .ToListAsync(cancel);
    }

    /// <exception cref="InvalidJobException">The job has a <see cref="Relationalize"/> that cannot work.</exception>
    public static void RequireUsable(IReadOnlyList<ITransform> steps, Target target)
    {
        if (steps.OfType<Relationalize>().FirstOrDefault() is not Relationalize step)
            return;
        string? problem =
            !ReferenceEquals(step, steps[^1]) ? "it must be a target's last step"
            : !target.TableFormat.HasFiles
                ? "it cannot write to a database. Write files, or use explode in each of several targets"
            : target.ReplacedRows == ReplacedRows.SamePartitions
                ? "a dynamic partitionOverwriteMode would leave the replaced rows' children behind. "
                    + "Overwrite the whole table"
            : StorePath.FolderOf(target.Folder[..^1]) is "" or StorePath.S3Scheme
                ? "its tables stand beside the target, which therefore cannot be a whole bucket or disk"
            : null;
        if (problem is not null)
            throw new InvalidJobException($"{step.Label}: {problem}");
    }
}
