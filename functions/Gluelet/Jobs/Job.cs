using Gluelet.Commits;
using Gluelet.Tables;
using Gluelet.Transforms;

namespace Gluelet.Jobs;

internal enum BookmarkMode
{
    Enable,
    Pause,
    Disable,
}

/// <summary>A job file, checked and with its paths resolved.</summary>
/// <param name="Name">Keys the bookmark.</param>
internal sealed record Job(string Name, Source Source, Target Target)
{
    public IReadOnlyList<ITransform> Transforms { get; init; } = [];

    public BookmarkMode Bookmark { get; init; }

    /// <summary>A digest of the definition: an object that failed is worth another try once it differs.</summary>
    public string Fingerprint { get; init; } = "";

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Refuses a job that would repeat or replace its rows if it ran again and again.</summary>
    public void RequireCheckpoint(string use)
    {
        if (Target.Mode != SaveMode.Append || Bookmark != BookmarkMode.Enable)
            throw new InvalidJobException(
                $"{use} needs the target's mode to be append and the bookmark to be enabled, which the job '{Printable.Excerpt(Name)}' does not have"
            );
    }
}
