using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Sources.Files;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Sources.Table;

/// <summary>The objects of a catalog table's wanted partitions, and their partition values.</summary>
internal sealed class TableObjects : ISourceSelection, IFolderValues
{
    private readonly string _folder;
    private readonly StructType _keys;
    private readonly SourceSelection _filters;
    private readonly bool _recurses;
    private readonly Func<IReadOnlyList<string?>, bool> _isWanted;
    private readonly Dictionary<string, string?[]> _valuesOfFolder = [];
    private readonly HashSet<string> _registered = [];

    /// <param name="partitions">One that cannot be read as the table's has no folder.</param>
    public TableObjects(
        CatalogTable table,
        List<Partition> partitions,
        Func<IReadOnlyList<string?>, bool> isWanted,
        SourceSelection filters,
        bool recurses
    )
    {
        _folder = CatalogTable.FolderOf(table.Json)
            ?? throw new InvalidJobException($"the source table {table} has no location on S3 or on disk");
        (_keys, _isWanted, _filters, _recurses) = (table.KeySchema, isWanted, filters, recurses);
        foreach (Partition partition in _keys.Fields.Count == 0 ? [new([], _folder)] : partitions)
        {
            string?[] values = [.. partition.Values.Select(value => value is FolderValue.Null or "" ? null : value)];
            _registered.Add(Identity(values));
            if (partition.Folder.Length == 0 && values.Length == _keys.Fields.Count && !isWanted(values))
                continue;
            string? problem =
                partition.Folder.Length == 0 ? "has another format than the table, or no location on S3 or on disk"
                : _valuesOfFolder.TryAdd(partition.Folder, values) || !isWanted(values) ? null
                : isWanted(_valuesOfFolder[partition.Folder]) ? "shares its location with another"
                : null;
            if (problem is not null)
                throw new InvalidJobException(
                    $"the partition {Printable.Excerpt(string.Join('/', partition.Values))} of {table} "
                        + $"{problem}. Leave it out with push_down_predicate"
                );
            if (isWanted(values))
                _valuesOfFolder[partition.Folder] = values;
        }
    }

    /// <summary>The table's own folder, and those of wanted partitions that lie elsewhere.</summary>
    public IEnumerable<string> Roots =>
        WantedFolders.Where(folder => !folder.StartsWith(_folder, StringComparison.Ordinal)).Prepend(_folder);

    public bool UsesMoreThanPath => _filters.UsesMoreThanPath;

    private IEnumerable<string> WantedFolders =>
        _valuesOfFolder.Where(partition => _isWanted(partition.Value)).Select(partition => partition.Key);

    public async IAsyncEnumerable<StoredObject> ListAsync(
        IObjectStore store,
        string? after,
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancel
    )
    {
        IEnumerable<(string, IAsyncEnumerable<StoredObject>)> listings = WantedFolders.Select(folder =>
            (folder, store.ListAsync(folder, _recurses, after, cancel).Where(Covers))
        );
        bool isEmpty = true;
        await foreach (StoredObject found in Listings.MergeAsync(listings).WithCancellation(cancel))
        {
            isEmpty = false;
            yield return found;
        }

        // A crawler makes a table of a single file, too.
        bool mayBeFile = _keys.Fields.Count == 0 && _folder.Count('/') > (StorePath.IsS3(_folder) ? 3 : 1);
        if (
            isEmpty
            && after is null
            && mayBeFile
            && await store.StatAsync(_folder[..^1], cancel) is StoredObject only
            && Covers(only)
        )
            yield return only;
    }

    public bool Covers(StoredObject candidate) =>
        RelativePathOf(candidate.Path) is string relative && _filters.Passes(candidate, relative);

    public bool MayCover(string path) => RelativePathOf(path) is not null;

    public IReadOnlyList<FolderValue> Of(string path) =>
        [.. _keys.Fields.Zip(PartitionOf(path)?.Values ?? [], (key, value) => new FolderValue(key.Name, value))];

    public DataType TypeOf(string key, ReadRequest request) => _keys.Find(key)!.Type;

    private static string Identity(string?[] values) => values.Select(value => (JsonNode?)value).ToJsonArray().ToText();

    private string? RelativePathOf(string path) =>
        _keys.Fields.Count == 0 && path == _folder[..^1] ? StorePath.NameOf(path)
        : PartitionOf(path) is (string folder, string?[] values)
        && path[folder.Length..] is [.., not '/'] below
        && !StorePath.IsHidden(below)
        && (_recurses || !below.Contains('/'))
        && _isWanted(values)
            ? (path.StartsWith(_folder, StringComparison.Ordinal) ? path[_folder.Length..] : below)
        : null;

    private (string Folder, string?[] Values)? PartitionOf(string path)
    {
        for (int slash = path.LastIndexOf('/'); slash > 0; slash = path.LastIndexOf('/', slash - 1))
        {
            if (_valuesOfFolder.TryGetValue(path[..(slash + 1)], out string?[]? known))
                return (path[..(slash + 1)], known);
        }

        // An object's event comes before its partition is registered. The folders then say which that will be.
        if (!path.StartsWith(_folder, StringComparison.Ordinal))
            return null;
        string usual = string.Concat(
            path[_folder.Length..].Split('/')[..^1].Take(_keys.Fields.Count).Select(name => name + "/")
        );
        FolderValue[] named = FolderNames.Parse(usual);
        string?[] values = [.. named.Select(value => value.Text)];
        return
            named
                .Select(value => value.Key)
                .SequenceEqual(_keys.Fields.Select(key => key.Name), StringComparer.OrdinalIgnoreCase)
            && !_registered.Contains(Identity(values))
            ? (_folder + usual, values)
            : null;
    }
}
