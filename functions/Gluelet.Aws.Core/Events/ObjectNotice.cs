using Gluelet.Storage;

namespace Gluelet.Aws.Events;

/// <summary>What an event says of a new object.</summary>
/// <param name="Paths">The readings of its key, the likeliest first.</param>
internal sealed record ObjectNotice(
    IReadOnlyList<string> Paths,
    string? ETag,
    long? Size,
    string? VersionId,
    DateTimeOffset Time
)
{
    public StoredObject At(string path) => new(path, ETag ?? "", Size ?? 0, Time) { VersionId = VersionId };
}
