using Gluelet.Catalogs;
using Gluelet.Sources;
using Gluelet.Sources.Files;
using Gluelet.Tables;

namespace Gluelet.Jobs.Definition;

/// <summary>Finds jobs whose rows come back to them. It goes by the jobs' texts, and asks no catalog.</summary>
internal sealed class JobLoops(IReadOnlyList<Job> jobs)
{
    private readonly Dictionary<(string, string), Job[]> _readersOf = jobs.ToDictionary(KeyOf, writer =>
        jobs.Where(reader => reader.Name != writer.Name && Reads(reader.Source.Input, writer.Target)).ToArray()
    );

    /// <summary>The shortest way from a job back to itself, with both its ends. Empty if there is none.</summary>
    public Job[] Through(Job start)
    {
        Queue<Job[]> ways = new([
            [start],
        ]);
        HashSet<(string, string)> reached = [];
        while (ways.TryDequeue(out Job[]? way))
        {
            foreach (Job reader in _readersOf[KeyOf(way[^1])])
            {
                if (KeyOf(reader) == KeyOf(start))
                    return [.. way, start];
                if (reached.Add(KeyOf(reader)))
                    ways.Enqueue([.. way, reader]);
            }
        }

        return [];
    }

    public static bool Reads(ISource source, Target target)
    {
        SourceOrigin origin = source.Origin;
        if (origin.Table is not null)
            return origin.Table == target.Table && origin.Catalog == CatalogKinds.For(target.Folder);
        if (source.Objects is not ISourceSelection objects)
            return origin.Folders.Contains(target.Folder);

        // The source may also be one partition of the target.
        string partition = target.Folder + string.Concat(target.PartitionKeys.Select(key => $"{key}=0/"));
        return origin
            .Folders.Where(folder => folder.StartsWith(target.Folder, StringComparison.Ordinal))
            .Where(folder => folder.Count('/') == partition.Count('/') || objects.MayCover($"{folder}0/part"))
            .Append(partition)
            .Any(folder => objects.MayCover($"{folder}part-0{target.Format.Suffix}"));
    }

    private static (string, string) KeyOf(Job job) => (job.Name, job.Target.Folder);
}
