using Gluelet.Storage;

namespace Gluelet.Sources.Files;

/// <summary>
/// The part of a path from its first name with a wildcard. It matches folders when it ends in a slash or the job
/// recurses.
/// </summary>
internal sealed class SourceSelectionGlob
{
    private readonly string[] _names;
    private readonly Glob[] _spellings;
    private readonly bool _recurse;
    private readonly bool _matchesFiles;

    public SourceSelectionGlob(string root, string pattern, bool recurse)
    {
        (Root, _recurse, _matchesFiles) = (root, recurse, !pattern.EndsWith('/'));
        pattern = pattern.TrimEnd('/');
        _names = pattern.Split('/');

        // As in shells, a/**/b also matches a/b.
        string shallow = string.Join('/', _names.Where((name, index) => name != "**" || index == _names.Length - 1));
        _spellings = [.. new[] { pattern, shallow }.Distinct().Select(Glob.Parse)];
    }

    public string Root { get; }

    /// <summary>Whether a match may lie in a subfolder of the root.</summary>
    public bool IsDeep => MatchesFolders || _names.Length > 1 || _names[0].Contains("**");

    private bool MatchesFolders => _recurse || !_matchesFiles;

    public string? RelativePathOf(string candidate)
    {
        if (!candidate.StartsWith(Root, StringComparison.Ordinal))
            return null;
        string relative = candidate[Root.Length..];
        if (relative.Split('/').Any(name => StorePath.IsHidden(name) && !_names.Contains(name)))
            return null;
        if (_matchesFiles && Matches(relative))
            return relative;
        for (
            int slash = relative.LastIndexOf('/');
            slash > 0 && MatchesFolders;
            slash = relative.LastIndexOf('/', slash - 1)
        )
        {
            if (Matches(relative[..slash]))
                return relative;
            if (!_recurse)
                break;
        }

        return null;
    }

    /// <summary>False only if nothing in this folder below the root can match.</summary>
    public bool MayEnter(string relativeFolder)
    {
        string[] folders = relativeFolder.Split('/', StringSplitOptions.RemoveEmptyEntries);
        foreach ((string name, string folder) in _names.Zip(folders))
        {
            if (name.Contains("**") || name.Count('{') != name.Count('}') || name.Count('[') != name.Count(']'))
                return true;
            if (!Glob.Parse(name).Matches(folder))
                return false;
        }

        return _names.Length > folders.Length || MatchesFolders;
    }

    private bool Matches(string relative) => _spellings.Any(glob => glob.Matches(relative));
}
