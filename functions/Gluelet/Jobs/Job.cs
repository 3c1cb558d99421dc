using Gluelet.Commits;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms;

namespace Gluelet.Jobs;

/// <summary>
/// The plan of a job: a source, transforms and a target. The C# API builds one, and a job file one for each target.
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

    /// <summary>The other targets of its job file. Each has a job of the same name, and its own bookmark.</summary>
    public IReadOnlyList<Target> Siblings { get; init; } = [];

    /// <summary>What it shares with those jobs, while they run <see cref="JobTurns.InTurn"/>.</summary>
    public SharedFetches? Fetches { get; init; }

    /// <summary>Names it in messages, with its target if it has siblings.</summary>
    public string Title => Siblings.Count == 0 ? Name : $"{Name} ({Target.Title})";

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
