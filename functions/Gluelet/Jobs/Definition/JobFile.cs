using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Jobs.Relational;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Kinesis;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms;
using Gluelet.Transforms.Fitting;
using Gluelet.Transforms.Steps;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads job files. Whatever is wrong with one is an <see cref="InvalidJobException"/>.</summary>
internal static class JobFile
{
    private const int MaxNameLength = 200;

    public static OptionGroup Declared { get; } = new OptionGroup().Checking(group => group.Section("$schema"));

    private static readonly Option<string?> s_name = Declared.NonEmptyText("name");
    private static readonly Option<BookmarkMode> s_bookmark = Declared.Choice(
        "bookmark",
        BookmarkMode.Enable,
        ("enable", BookmarkMode.Enable),
        ("pause", BookmarkMode.Pause),
        ("disable", BookmarkMode.Disable),
        ("job-bookmark-enable", BookmarkMode.Enable),
        ("job-bookmark-pause", BookmarkMode.Pause),
        ("job-bookmark-disable", BookmarkMode.Disable)
    );
    private static readonly Option<JsonNode?> s_source = Declared.Section("source");
    private static readonly Option<JsonNode?> s_lookups = Declared.Section("lookups");
    private static readonly Option<JsonNode?> s_transforms = Declared.Section("transforms");
    private static readonly Option<JsonNode?> s_target = Declared.Section("target");
    private static readonly Option<JsonNode?> s_targets = Declared.Section("targets");

    /// <summary>What an entry of <c>targets</c> takes beside the options of a target.</summary>
    public static OptionGroup InEachTarget { get; } = new OptionGroup().With(s_transforms);

    /// <summary>The job in a file, or those of a folder, none of which may be wrong.</summary>
    public static async Task<IReadOnlyList<Job>> LoadAsync(
        JobEnvironment environment,
        string fileOrFolder,
        CancellationToken cancel
    )
    {
        JobSet set = await new JobFolder(environment, fileOrFolder).LoadAsync(cancel);
        return set.WrongJobs.Count == 0 ? set.Jobs : throw set.Fault;
    }

    /// <summary>For a definition that has one target.</summary>
    /// <inheritdoc cref="ParseAll"/>
    public static Job Parse(
        JsonObject definition,
        string baseFolder,
        string defaultName,
        JobEnvironment? environment = null
    ) => ParseAll(definition, baseFolder, defaultName, environment).Single();

    /// <summary>A job for each target. The first has the warnings of all.</summary>
    /// <param name="baseFolder">Relative paths start here.</param>
    /// <param name="environment">Its catalog is asked, and the call blocks, only for a target that has no path.</param>
    public static IReadOnlyList<Job> ParseAll(
        JsonObject definition,
        string baseFolder,
        string defaultName,
        JobEnvironment? environment = null
    )
    {
        JsonNode expanded = JobFileVariables.Expand(definition, environment?.Variables);
        List<string> warnings = [];
        OptionSet options = new OptionSet(expanded, "", warnings).Accept(Declared);
        string name = options.Get(s_name) ?? defaultName;
        if (!IsName(name))
            throw options.Wrong(
                s_name,
                $"expected 1 to {MaxNameLength} characters and no slash, found '{Printable.Excerpt(name)}'"
            );

        baseFolder = StorePath.AsFolder(baseFolder);
        OptionSet sourceSection = options.RequireSection(s_source);
        OptionSet[] targetSections = TargetsOf(options);
        TargetSection targets = new(
            baseFolder,
            environment,
            SourceSection.UsualCatalog(sourceSection, baseFolder, environment)
        )
        {
            Besides = options.Has(s_targets) ? InEachTarget : new(),
        };
        Lookup[] lookups = LookupSection.Parse(
            options.Get(s_lookups),
            new(baseFolder, Target: null) { Environment = environment },
            warnings
        );
        Job[] jobs = [.. targetSections.Select(JobOf)];
        jobs[0] = jobs[0] with { Warnings = [.. warnings.Distinct()] };
        return jobs.Length == 1 ? jobs : AsSiblings(jobs);

        Job JobOf(OptionSet targetSection, int index)
        {
            IReadOnlyList<ITransform> transforms = TransformTypes.Parse([
                .. options.Sections(s_transforms),
                .. targetSection.Sections(s_transforms),
            ]);
            LookupSection.RequireDefined(transforms, lookups);
            Target target = targets.Parse(targetSection);
            ChildTargets.RequireUsable(transforms, target);
            SourceContext context = new(baseFolder, target)
            {
                Environment = environment,
                Simplification = transforms is [SimplifyDynamoDb first, ..] ? first : null,
            };
            Job job = new(name, SourceSection.Parse(sourceSection, context), target)
            {
                Transforms = [.. transforms, .. NestedPartitionKey.For(target.PartitionPaths)],
                Lookups = lookups,
                Bookmark = options.Get(s_bookmark),
                Fingerprint = FingerprintOf(expanded, options.Get(s_targets)?[index]),
            };
            if (job.Source.Input is KinesisSource)
                job.RequireCheckpoint("reading a stream");
            return job;
        }
    }

    /// <summary>A job without a bookmark, from a source that is at hand to a job file's <c>target</c> object.</summary>
    public static Job Parse(Source source, JsonObject target, string baseFolder, JobEnvironment environment)
    {
        List<string> warnings = [];
        OptionSet section = new(JobFileVariables.Expand(target), "target", warnings);
        Target parsed = new TargetSection(baseFolder, environment, CatalogKind.Local).Parse(section);
        return new("write", source, parsed)
        {
            Transforms = [.. NestedPartitionKey.For(parsed.PartitionPaths)],
            Bookmark = BookmarkMode.Disable,
            Warnings = warnings,
        };
    }

    private static OptionSet[] TargetsOf(OptionSet options)
    {
        if (!options.Has(s_targets))
            return [options.RequireSection(s_target)];
        if (options.Has(s_target))
            throw options.Wrong(s_targets, "give it or target, not both");
        return options.Sections(s_targets) is [_, ..] sections
            ? sections
            : throw options.Wrong(s_targets, "expected at least one target");
    }

    /// <param name="entry">The job's own of the <c>targets</c>, so that a change to another is none to it.</param>
    private static string FingerprintOf(JsonNode definition, JsonNode? entry)
    {
        if (entry is not null)
            definition = new JsonObject(
                definition
                    .AsObject()
                    .Where(member => !s_targets.IsNamed(member.Key) && !s_target.IsNamed(member.Key))
                    .Select(member => KeyValuePair.Create(member.Key, member.Value?.DeepClone()))
            )
            {
                [s_target.Name] = entry.DeepClone(),
            };
        return Convert.ToHexStringLower(
            SHA256.HashData(DatabaseSection.WithoutPasswords(definition).ToBytes()).AsSpan(0, 16)
        );
    }

    private static Job[] AsSiblings(Job[] jobs)
    {
        foreach ((int index, Job job) in jobs.Index())
        {
            // They would share a bookmark, so each row would go to only one of them.
            if (Array.FindIndex(jobs, 0, index, other => other.Target.Meets(job.Target)) is >= 0 and int met)
                throw new InvalidJobException(
                    $"targets[{index}]: it and targets[{met}] are one table, or lie one inside the other. "
                        + "Give each its own path and table_name"
                );
            if (
                job.Source.Input.Origin is { Table: not null } read
                && read.Catalog != jobs[0].Source.Input.Origin.Catalog
            )
                throw new InvalidJobException(
                    "source.catalog: it is required, since the targets are in different catalogs"
                );
        }

        SharedFetches fetches = new();
        return Array.ConvertAll(jobs, job =>
            job with
            {
                Siblings = [.. jobs.Where(other => !ReferenceEquals(other, job)).Select(other => other.Target)],
                Fetches = fetches,
            }
        );
    }

    private static bool IsName(string name) =>
        name is { Length: > 0 and <= MaxNameLength } and not ("." or "..")
        && !name.Any(c => c is '/' or '\\' || char.IsControl(c));
}
