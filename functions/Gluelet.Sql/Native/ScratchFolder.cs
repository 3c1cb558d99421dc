using Gluelet.Storage;

namespace Gluelet.Sql.Native;

/// <summary>
/// A private temporary folder. DuckDB sees only names of our making here, since it would take a path from the data for
/// a pattern.
/// </summary>
internal sealed class ScratchFolder : IDisposable
{
    private int _names;

    public string Path { get; } =
        StorePath.AsFolder(
            Directory
                .CreateTempSubdirectory("gluelet-sql-")
                .FullName.Replace(System.IO.Path.DirectorySeparatorChar, '/')
        );

    public string NewPath(string below = "") => $"{Path}{below}{Interlocked.Increment(ref _names)}";

    /// <summary>
    /// Makes this very version of an object appear at <paramref name="path"/>: a link to a local file, or a copy from
    /// S3.
    /// </summary>
    public static void Place(Split source, Stream content, string path)
    {
        if (!StorePath.IsS3(source.Path) && !OperatingSystem.IsWindows())
        {
            File.CreateSymbolicLink(path, source.Path);
            return;
        }

        using FileStream copy = new(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
        content.CopyTo(copy);
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
