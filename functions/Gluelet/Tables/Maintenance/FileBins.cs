namespace Gluelet.Tables.Maintenance;

/// <summary>Chooses the files that become one.</summary>
internal static class FileBins
{
    public const long DefaultTargetBytes = 128 << 20;

    /// <summary>Bounds a bin, and a commit with it.</summary>
    public const int MaxFiles = 1000;

    /// <summary>Only files of one folder and one bucket may share a bin.</summary>
    public static (string Folder, string Bucket) GroupOf(LiveFile file) =>
        (file.Folder, DataFileName.BucketOf(file.Object.Path));

    /// <summary>Fills bins in the order of the files' age. A file above the target gets a bin to itself.</summary>
    public static IEnumerable<List<LiveFile>> Pack(IEnumerable<LiveFile> group, long targetBytes)
    {
        List<LiveFile> bin = [];
        long bytes = 0;
        foreach (
            LiveFile file in group
                .OrderBy(file => file.Object.Modified)
                .ThenBy(file => file.Object.Path, StringComparer.Ordinal)
        )
        {
            if (bin.Count > 0 && (bytes + file.Object.Size > targetBytes || bin.Count == MaxFiles))
            {
                yield return bin;
                (bin, bytes) = ([], 0);
            }

            bin.Add(file);
            bytes += file.Object.Size;
        }

        if (bin.Count > 0)
            yield return bin;
    }
}
