using System.IO.Enumeration;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Delta.Log;

namespace Gluelet.Jobs.Definition;

/// <summary>For callers that have no job file.</summary>
internal static partial class JobFile
{
    /// <summary>Spells a source as a job file would. A folder is read whole, and a glob says for itself how deep it goes.</summary>
    /// <param name="options">Must ignore case.</param>
    public static JsonObject SourceOf(string[] paths, string? format, JsonObject options)
    {
        if (
            !options.ContainsKey("recursiveFileLookup")
            && paths.All(path => Glob.IndexOfWildcard(path) < 0 || Path.Exists(path))
        )
            options.TryAdd("recurse", true);
        return new()
        {
            ["connection_options"] = new JsonObject { ["paths"] = paths.ToJsonArray() },
            ["format"] = format ?? GuessFormat(paths[0]),
            ["format_options"] = options,
        };
    }

    /// <summary>Goes by a path's name, or for a local folder by a table's log or by the names of its first files, if they agree.</summary>
    public static string GuessFormat(string path)
    {
        const int SampledFiles = 100;
        string named = SourceFormats.ByName(path);
        if (!Directory.Exists(path))
            return named;
        if (
            TableFormats.Logged.FirstOrDefault(format => Directory.Exists(Path.Combine(path, format.MetadataFolder)))
            is ILoggedTableFormat logged
        )
            return logged.Name;
        FileSystemEnumerable<string> formats = new(
            path,
            (ref entry) => SourceFormats.ByName(entry.FileName.ToString()),
            new() { RecurseSubdirectories = true }
        )
        {
            ShouldIncludePredicate = (ref entry) =>
                !entry.IsDirectory && !StorePath.IsHidden(entry.FileName.ToString()),
            ShouldRecursePredicate = (ref entry) =>
                !entry.Attributes.HasFlag(FileAttributes.ReparsePoint)
                && !StorePath.IsHidden(entry.FileName.ToString()),
        };
        return formats.Take(SampledFiles).Distinct().ToArray() is [string common and not "json"] ? common : named;
    }

    /// <summary>A job without a bookmark, from a source that is at hand to a job file's <c>target</c> object.</summary>
    public static Job Parse(Source source, JsonObject target, string baseFolder, JobEnvironment environment)
    {
        List<string> warnings = [];
        return new(
            "write",
            source,
            ParseTarget(
                new OptionSet(JobFileVariables.Expand(target), "target", warnings),
                baseFolder,
                warnings,
                environment,
                CatalogKind.Local
            )
        )
        {
            Bookmark = BookmarkMode.Disable,
            Warnings = warnings,
        };
    }
}
