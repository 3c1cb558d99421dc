using Gluelet.Tables;
using Gluelet.Transforms;

namespace Gluelet.Jobs;

internal enum BookmarkMode { Enable, Pause, Disable }

/// <summary>A job file, checked and with its paths resolved.</summary>
/// <param name="Name">Keys the bookmark.</param>
internal sealed record Job(string Name, Source Source, Target Target)
{
    public IReadOnlyList<ITransform> Transforms { get; init; } = [];

    public BookmarkMode Bookmark { get; init; }

    /// <summary>A digest of the definition: an object that failed is worth another try once it differs.</summary>
    public string Fingerprint { get; init; } = "";

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
