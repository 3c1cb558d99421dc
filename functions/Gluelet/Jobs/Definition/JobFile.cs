using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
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
    private static readonly Option<JsonNode?> s_transforms = Declared.Section("transforms");
    private static readonly Option<JsonNode?> s_target = Declared.Section("target");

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

    /// <param name="baseFolder">Relative paths start here.</param>
    /// <param name="environment">Its catalog is asked, and the call blocks, only for a target that has no path.</param>
    public static Job Parse(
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

        IReadOnlyList<ITransform> transforms = TransformTypes.Parse(options.Sections(s_transforms));
        OptionSet sourceSection = options.RequireSection(s_source);
        OptionSet targetSection = options.RequireSection(s_target);
        baseFolder = StorePath.AsFolder(baseFolder);
        CatalogKind usualCatalog = SourceSection.UsualCatalog(sourceSection, baseFolder, environment);
        Target target = new TargetSection(baseFolder, environment, usualCatalog).Parse(targetSection);
        SourceContext context = new(baseFolder, target)
        {
            Environment = environment,
            Simplification = transforms is [SimplifyDynamoDb first, ..] ? first : null,
        };
        Job job = new(name, SourceSection.Parse(sourceSection, context), target)
        {
            Transforms = [.. transforms, .. NestedPartitionKey.For(target.PartitionPaths)],
            Bookmark = options.Get(s_bookmark),
            Fingerprint = Convert.ToHexStringLower(
                SHA256.HashData(DatabaseSection.WithoutPasswords(expanded).ToBytes()).AsSpan(0, 16)
            ),
            Warnings = warnings,
        };
        if (job.Source.Input is KinesisSource)
            job.RequireCheckpoint("reading a stream");
        return job;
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

    private static bool IsName(string name) =>
        name is { Length: > 0 and <= MaxNameLength } and not ("." or "..")
        && !name.Any(c => c is '/' or '\\' || char.IsControl(c));
}
