using System.Text.RegularExpressions;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs.Definition;

/// <summary>
/// The quoted texts of a job file, which need not even be JSON. They tell what a wrong job may want to read once it is
/// mended, so that nothing takes that from it meanwhile.
/// </summary>
internal sealed partial class JobMentions(Lazy<string[]>? texts)
{
    /// <summary>Of a file that cannot be read, and so may mention anything.</summary>
    public static JobMentions Unknown { get; } = new(null);

    /// <summary>A stream's job has two of these words, so one may be misspelt.</summary>
    public bool MayReadStream => Any(text => text.ToLowerInvariant() is "kinesis" or "streamarn" or "streamname");

    public static JobMentions In(string file, Func<string, string?> variables)
    {
        return new(new(() => [.. Quoted().Matches(file).Select(found => Expand(found.Groups[1].Value))]));

        string Expand(string text) => JobFileVariables.Expand(text, name => variables(name) ?? "");
    }

    public bool MayRead(Target target) =>
        Any(text =>
            text.Equals(target.Table?.Table, StringComparison.OrdinalIgnoreCase)
            || (text.Contains('/') && Overlaps(text, target.Folder))
        );

    private static bool Overlaps(string path, string folder)
    {
        string root = Glob.IndexOfWildcard(path) is >= 0 and int wildcard ? path[..wildcard] : StorePath.AsFolder(path);
        return root.StartsWith(folder, StringComparison.Ordinal)
            || (root.Length > 1 && folder.StartsWith(root, StringComparison.Ordinal));
    }

    private bool Any(Func<string, bool> matches) => texts?.Value.Any(matches) ?? true;

    [GeneratedRegex("""["']([^"'\r\n]*)["']""")]
    private static partial Regex Quoted();
}
