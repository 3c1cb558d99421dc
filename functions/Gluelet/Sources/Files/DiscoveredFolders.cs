using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Sources.Files;

/// <summary>The <c>key=value</c> folders below a source's paths, or below its <c>basePath</c>.</summary>
internal sealed class DiscoveredFolders(SourceSelection selection, string? baseFolder, IReadOnlyList<SchemaHint> hints)
    : IFolderValues
{
    private const int SampledObjects = 10_000;

    private FolderValue[]? _sample;

    public IReadOnlyList<FolderValue> Of(string path) =>
        path.Contains('=') && RootOf(path) is string root ? FolderNames.Parse(path[root.Length..]) : [];

    /// <summary>
    /// An event or a group shows only some folders, so the first need for a type looks at their neighbours too.
    /// </summary>
    public DataType TypeOf(string key, ReadRequest request)
    {
        if (
            hints.FirstOrDefault(hint =>
                hint.Path is [string name] && !hint.Type.IsNested && request.Names.Fold(name) == request.Names.Fold(key)
            )
            is SchemaHint given
        )
            return given.Type;
        _sample ??= SampleAsync(request).GetAwaiter().GetResult();
        return FolderNames.TypeOf(
            _sample
                .Concat(request.Sources.SelectMany(source => Of(source.Path)))
                .Distinct()
                .Where(value => request.Names.Fold(value.Key) == request.Names.Fold(key))
                .Select(value => value.Text)
                .OfType<string>()
        );
    }

    private string? RootOf(string path) =>
        baseFolder is not null
            ? (path.StartsWith(baseFolder, StringComparison.Ordinal) ? baseFolder : null)
            : selection
                .Paths.Where(entry =>
                    path.StartsWith(entry.Root, StringComparison.Ordinal) && entry.RelativePathOf(path) is not null
                )
                .Select(entry => entry.Root)
                .MinBy(root => root.Length);

    private async Task<FolderValue[]> SampleAsync(ReadRequest request)
    {
        List<string> paths = [.. selection.Paths.Select(entry => entry.Root)];
        foreach (string root in selection.Paths.Where(entry => entry.IsDeep).Select(entry => entry.Root).Distinct())
        {
            paths.AddRange(
                await request
                    .Store.ListAsync(root, recurse: true, request.Cancel)
                    .Take(SampledObjects)
                    .Where(found => found.Size > 0 && selection.Covers(found))
                    .Select(found => found.Path)
                    .ToListAsync(request.Cancel)
            );
        }
        return [.. paths.SelectMany(Of).Distinct()];
    }
}
