using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Sources.Files;

/// <summary>
/// One entry of <c>paths</c>. It names an object, a folder or a glob; on S3, where only a request could tell which, all
/// that fit.
/// </summary>
internal sealed class SourceSelectionPath
{
    private readonly string _path;
    private readonly string _folder;
    private readonly bool? _recurse;
    private readonly SourceSelectionGlob? _glob;

    /// <param name="recurse">Null if the job does not say.</param>
    /// <exception cref="FormatException">The text is no path or glob.</exception>
    public SourceSelectionPath(string text, string baseFolder, bool? recurse)
    {
        _path = StorePath.Resolve(text, baseFolder);
        (_folder, _recurse) = (StorePath.AsFolder(_path), recurse);
        if (Glob.IndexOfWildcard(text) is >= 0 and int wildcard && (StorePath.IsS3(_path) || !Path.Exists(_path)))
        {
            string head = StorePath.FolderOf(text[..wildcard]);
            _glob = new(
                head.Length == 0 ? baseFolder : StorePath.Resolve(head, baseFolder),
                text[head.Length..],
                recurse ?? false
            );
        }
    }

    /// <summary>S3 has no folders, so a prefix there is at worst empty.</summary>
    public bool IsMissing => !StorePath.IsS3(_path) && !Path.Exists(_glob?.Root ?? _path);

    /// <summary>The folder that its objects lie in or below, unless it names an object itself.</summary>
    public string Root => _glob?.Root ?? _folder;

    public bool IsDeep => _glob?.IsDeep ?? _recurse == true;

    public override string ToString() => _path;

    /// <summary>What exclusions are matched against, or null if this entry does not take the object.</summary>
    public string? RelativePathOf(string candidate)
    {
        if (candidate.EndsWith('/'))
            return null;
        if (candidate == _path)
            return StorePath.NameOf(candidate);
        if (!candidate.StartsWith(_folder, StringComparison.Ordinal))
            return _glob?.RelativePathOf(candidate);
        string relative = candidate[_folder.Length..];
        return (_recurse == true || !relative.Contains('/')) && !StorePath.IsHidden(relative) ? relative : null;
    }

    /// <summary>At least every object that this entry takes, in order.</summary>
    public async IAsyncEnumerable<StoredObject> ListAsync(
        IObjectStore store,
        string? after,
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancel
    )
    {
        List<(string, IAsyncEnumerable<StoredObject>)> listings =
        [
            (_folder, store.ListAsync(_folder, _recurse ?? false, after, cancel)),
        ];
        if (
            await FindNamedAsync(store, cancel) is StoredObject named
            && (after is null || PathOrder.IsAfter(_path, after))
        )
            listings.Add((_path, new[] { named }.ToAsyncEnumerable()));
        if (_glob is not null)
            listings.Add((_glob.Root, store.ListAsync(_glob.Root, _glob.IsDeep, after, cancel)));

        bool takesAny = false;
        bool hasParquet = false;
        await foreach (StoredObject found in Listings.MergeAsync(listings).WithCancellation(cancel))
        {
            takesAny = takesAny || RelativePathOf(found.Path) is not null;
            if (!hasParquet && found.Path != _path && found.Path.EndsWith(".parquet", StringComparison.Ordinal))
            {
                await RefuseLoggedTableAsync(store, cancel);
                hasParquet = true;
            }

            yield return found;
        }

        if (!takesAny && _glob is null && after is null)
            await RefuseNearMissAsync(store, cancel);
    }

    /// <summary>Whether this entry and a folder lie one inside the other, also by way of symbolic links.</summary>
    public bool Overlaps(string folder)
    {
        string target = RealFolders.Of(folder),
            source = RealFolders.Of(_glob?.Root ?? _folder);
        return source.StartsWith(target, StringComparison.Ordinal)
            || _folder.StartsWith(folder, StringComparison.Ordinal)
            || Reaches(source, target)
            || Reaches(_glob?.Root ?? _folder, folder);

        bool Reaches(string outer, string inner) =>
            inner.StartsWith(outer, StringComparison.Ordinal) && _glob?.MayEnter(inner[outer.Length..]) != false;
    }

    private async Task<StoredObject?> FindNamedAsync(IObjectStore store, CancellationToken cancel)
    {
        StoredObject? named = _path == _folder ? null : await store.StatAsync(_path, cancel);
        if (named is null && !StorePath.IsS3(_path) && File.Exists(_path))
            throw new InvalidJobException(
                $"the source {Printable.Escape(_path)} is a pipe or a broken link. Save the data to a file first"
            );
        return named;
    }

    private async Task RefuseLoggedTableAsync(IObjectStore store, CancellationToken cancel)
    {
        if (await TableFormats.FindAtAsync(store, Root, cancel) is ILoggedTableFormat format)
            throw new InvalidJobException(
                $"the source {Printable.Escape(Root)} is a {format.Title} table, "
                    + $"whose folder also holds replaced files. Use the format {format.Name}"
            );
    }

    /// <summary>Two mistakes would otherwise look like an empty source for ever.</summary>
    private async Task RefuseNearMissAsync(IObjectStore store, CancellationToken cancel)
    {
        if (
            _recurse is null
            && await store.ListAsync(_folder, recurse: true, cancel).AnyAsync(below => IsData(below, _folder), cancel)
        )
            throw new InvalidJobException(
                $"the source {Printable.Escape(_folder)} holds only subfolders. "
                    + "Set \"recurse\": true to read them, or false to pass over them"
            );

        string parent = StorePath.FolderOf(_path);
        if (
            StorePath.IsS3(_path)
            && _path != _folder
            && await store
                .ListAsync(parent, recurse: false, cancel)
                .AnyAsync(
                    beside => beside.Path.StartsWith(_path, StringComparison.Ordinal) && IsData(beside, parent),
                    cancel
                )
        )
        {
            throw new InvalidJobException(
                $"the source {Printable.Escape(_path)} is no object or folder, but names start with it. "
                    + "End it with * to read those, or with / if it is a folder"
            );
        }

        static bool IsData(StoredObject found, string folder) =>
            !found.Path.EndsWith('/') && !StorePath.IsHidden(found.Path[folder.Length..]);
    }
}
