using Gluelet.Storage;
using Gluelet.Time;

namespace Gluelet.Sources.Files;

/// <summary>
/// Paths and filters. A listing is passed through <see cref="Covers"/>, so triggers and schedules cannot disagree.
/// </summary>
internal sealed record SourceSelection(IReadOnlyList<SourceSelectionPath> Paths) : ISourceSelection
{
    public IReadOnlyList<Exclusion> Exclusions { get; init; } = [];

    public Glob? NameFilter { get; init; }

    public IReadOnlyList<string> ExcludedStorageClasses { get; init; } = [];

    public long? ModifiedAfterMicros { get; init; }

    public long? ModifiedBeforeMicros { get; init; }

    public bool IgnoresMissingPaths { get; init; }

    public bool UsesMoreThanPath =>
        ModifiedAfterMicros is not null || ModifiedBeforeMicros is not null || ExcludedStorageClasses.Count > 0;

    public IAsyncEnumerable<StoredObject> ListAsync(IObjectStore store, string? after, CancellationToken cancel)
    {
        if (!IgnoresMissingPaths && Paths.FirstOrDefault(path => path.IsMissing) is SourceSelectionPath missing)
            throw new InvalidJobException($"the source {Printable.Escape(missing.ToString())} does not exist");
        return Listings.MergeAsync(
            Paths
                .Where(path => !path.IsMissing)
                .Select(path =>
                    (path.Root[..^1], path.ListAsync(store, after, cancel).Where(found => Takes(path, found)))
                )
        );
    }

    public bool Covers(StoredObject candidate) => Paths.Any(path => Takes(path, candidate));

    public bool MayCover(string path) =>
        (this with { ModifiedAfterMicros = null, ModifiedBeforeMicros = null, ExcludedStorageClasses = [] }).Covers(
            new(path, "", 0, default)
        );

    /// <summary>Whether the filters let an object through.</summary>
    public bool Passes(StoredObject candidate, string relative) =>
        !Exclusions.Any(exclusion => exclusion.Matches(candidate.Path, relative))
        && NameFilter?.Matches(StorePath.NameOf(candidate.Path)) != false
        && !(StorePath.IsS3(candidate.Path) && ExcludedStorageClasses.Contains(candidate.StorageClass ?? "STANDARD"))
        && (ModifiedAfterMicros is not long after || Epoch.Micros(candidate.Modified) > after)
        && (ModifiedBeforeMicros is not long before || Epoch.Micros(candidate.Modified) < before);

    private bool Takes(SourceSelectionPath path, StoredObject candidate) =>
        path.RelativePathOf(candidate.Path) is string relative && Passes(candidate, relative);

    /// <summary>A glob on the path below the source's folder, or on the whole path if it is spelt as one.</summary>
    internal sealed record Exclusion(string Text, Glob Glob)
    {
        public static Exclusion Parse(string text) => new(text, Glob.Parse(text));

        public bool Matches(string path, string relativePath) =>
            StorePath.IsS3(Text) || Text.StartsWith('/')
                ? Glob.Matches(path)
                : Glob.Matches(relativePath)
                    || (Text.StartsWith("**/", StringComparison.Ordinal) && Glob.Matches("/" + relativePath));
    }
}
