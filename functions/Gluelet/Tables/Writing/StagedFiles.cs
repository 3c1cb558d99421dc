using System.Collections;
using Gluelet.Commits;
using Gluelet.Formats;

namespace Gluelet.Tables.Writing;

/// <summary>
/// Names the files of a staging folder and lists those that are complete. There may be a million, so each is kept as a
/// few words.
/// </summary>
internal sealed class StagedFiles(string stagingFolder, string suffix) : IReadOnlyList<StagedFile>
{
    private readonly List<(string Folder, string Tag, long Rows, long Bytes, FileStatistics? Statistics)> _files = [];

    /// <summary>Counts every file that was started. Read the list only once none is being written.</summary>
    public int Count => _files.Count;

    public StagedFile this[int index]
    {
        get
        {
            (string folder, string tag, long rows, long bytes, FileStatistics? statistics) = _files[index];
            return new(PathOf(index), folder, PartitionFolder.ValuesOf(folder), tag + suffix, rows, bytes, statistics);
        }
    }

    public string PathOf(int number) => $"{stagingFolder}{number}.tmp";

    /// <returns>The new file's number.</returns>
    public int Start(string folder, string tag)
    {
        lock (_files)
        {
            _files.Add((folder, tag, 0, 0, null));
            return _files.Count - 1;
        }
    }

    public void Complete(int number, long rows, long bytes, FileStatistics? statistics)
    {
        lock (_files)
            _files[number] = _files[number] with { Rows = rows, Bytes = bytes, Statistics = statistics };
    }

    public IEnumerator<StagedFile> GetEnumerator() =>
        Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
