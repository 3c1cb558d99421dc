using System.IO.Enumeration;

namespace Gluelet.Storage;

/// <summary>Lists a local folder in <see cref="PathOrder"/>, with memory that does not grow with it.</summary>
/// <param name="ownPrefix">Files whose names start with it are left out.</param>
/// <param name="namesPerPass">A folder that holds more is read several times.</param>
internal sealed class LocalListing(string ownPrefix, int namesPerPass = 100_000)
{
    private static readonly EnumerationOptions s_all = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    public IEnumerable<string> PathsIn(string folder, bool recurse, string? after)
    {
        foreach (string name in SortedNamesIn(folder))
        {
            string path = folder + name;
            bool isFolder = name.EndsWith('/');
            bool isWanted = after is null || PathOrder.IsAfter(isFolder ? PathOrder.EndOf(path) : path, after);
            if (!isWanted || (isFolder && !recurse))
                continue;
            foreach (string found in isFolder ? PathsIn(path, recurse, after) : [path])
                yield return found;
        }
    }

    private IEnumerable<string> SortedNamesIn(string folder)
    {
        for (string last = ""; ; )
        {
            List<string> names = FirstNamesAfter(last, folder);
            foreach (string name in names)
                yield return name;
            if (names.Count < namesPerPass)
                yield break;
            last = names[^1];
        }
    }

    private List<string> FirstNamesAfter(string last, string folder)
    {
        List<string> names = [];
        foreach (
            string name in (TryOpen(folder) ?? Enumerable.Empty<string>()).Where(name => PathOrder.IsAfter(name, last))
        )
        {
            names.Add(name);
            if (names.Count == 2 * namesPerPass)
                KeepFirst();
        }

        KeepFirst();
        return names;

        void KeepFirst()
        {
            names.Sort(PathOrder.Comparer);
            if (names.Count > namesPerPass)
                names.RemoveRange(namesPerPass, names.Count - namesPerPass);
        }
    }

    /// <summary>The names in a folder, those of subfolders with a slash at their end. Null if it is missing.</summary>
    private FileSystemEnumerable<string>? TryOpen(string folder)
    {
        static string NameOf(ref FileSystemEntry entry) => $"{entry.FileName}{(entry.IsDirectory ? "/" : "")}";

        // A link to a folder may lead in a circle, and would give its files a second identity.
        bool IsListed(ref FileSystemEntry entry) =>
            entry.IsDirectory
                ? !entry.Attributes.HasFlag(FileAttributes.ReparsePoint)
                : !entry.FileName.StartsWith(ownPrefix);

        try
        {
            return Directory.Exists(folder) ? new(folder, NameOf, s_all) { ShouldIncludePredicate = IsListed } : null;
        }
        catch (DirectoryNotFoundException)
        {
            return null;
        }
    }
}
