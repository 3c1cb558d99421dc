using Gluelet.Commits;
using Gluelet.Sources;
using Gluelet.Tables;
using Gluelet.Transforms;

namespace Gluelet.Jobs;

/// <summary>
/// The plan of a job: a source, transforms and a target. A job file builds one, and so does the C# API.
/// </summary>
/// <param name="Name">Keys the bookmark.</param>
internal sealed record Job(string Name, Source Source, Target Target)
{
    public IReadOnlyList<ITransform> Transforms { get; init; } = [];

    public IReadOnlyList<Lookup> Lookups { get; init; } = [];

    public BookmarkMode Bookmark { get; init; }

    /// <summary>A digest of the definition: an object that failed is worth another try once it differs.</summary>
    public string Fingerprint { get; init; } = "";

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public RunTally StartTally() => new(Name, Source.IgnoresCorruptFiles);

    /// <summary>Refuses a job that would repeat or replace its rows if it ran again and again.</summary>
    public void RequireCheckpoint(string use)
    {
        if (Target.Mode != SaveMode.Append || Bookmark != BookmarkMode.Enable)
            throw new InvalidJobException(
                $"{use} needs the target's mode to be append and the bookmark to be enabled, "
                    + $"which the job '{Printable.Excerpt(Name)}' does not have"
            );
    }
}
