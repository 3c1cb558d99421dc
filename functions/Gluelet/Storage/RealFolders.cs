namespace Gluelet.Storage;

/// <summary>Folders as they lie on disk, behind any symbolic links.</summary>
internal static class RealFolders
{
    private const int MaxLinks = 40;

    /// <summary>Whether two folders lie one inside the other, also by way of symbolic links.</summary>
    public static bool Overlap(string a, string b) => Nest(a, b) || Nest(Of(a), Of(b));

    /// <summary>.NET resolves a link only at the end of a path, and the end of a target may not exist yet.</summary>
    public static string Of(string folder, int linksFollowed = 0)
    {
        if (StorePath.IsS3(folder))
            return folder;
        string real = Path.GetPathRoot(folder)!;
        foreach (
            string name in folder[real.Length..]
                .Split(['/', Path.DirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries)
        )
        {
            string next = Path.GetFullPath(name, real);
            real =
                linksFollowed < MaxLinks && Path.Exists(next) && new FileInfo(next).LinkTarget is string link
                    ? Of(Path.Combine(real, link), ++linksFollowed)
                    : next;
        }

        return StorePath.AsFolder(real.Replace(Path.DirectorySeparatorChar, '/'));
    }

    private static bool Nest(string a, string b) =>
        a.StartsWith(b, StringComparison.Ordinal) || b.StartsWith(a, StringComparison.Ordinal);
}
