using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Kinesis;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads job files. Whatever is wrong with one is an <see cref="InvalidJobException"/>.</summary>
internal static partial class JobFile
{
    private const int MaxNameLength = 200;

    /// <summary>The job in a file, or those in a folder's <c>.json</c> files, in the order of their paths.</summary>
    public static async Task<IReadOnlyList<Job>> LoadAsync(
        JobEnvironment environment,
        string fileOrFolder,
        CancellationToken cancel
    )
    {
        IObjectStore store = environment.Store;
        string path = InFile(fileOrFolder, () => StorePath.Resolve(fileOrFolder, StorePath.WorkingFolder));
        if (!path.EndsWith('/') && await TryLoadAsync(environment, path, cancel) is Job only)
            return [only];

        string[] files =
        [
            .. (await store.ListAsync(StorePath.AsFolder(path), recurse: false, cancel).ToListAsync(cancel))
                .Select(file => file.Path)
                .Where(file =>
                    file.EndsWith(".json", StringComparison.OrdinalIgnoreCase)
                    && !StorePath.IsHidden(StorePath.NameOf(file))
                )
                .Order(StringComparer.Ordinal),
        ];
        if (files.Length == 0)
            throw new InvalidJobException(
                $"{Printable.Escape(path)} is neither a job file nor a folder of .json job files"
            );

        Job[] jobs = await Concurrently.MapAsync(files, async file =>
            await TryLoadAsync(environment, file, cancel) ?? throw new ObjectChangedException(file)
        );
        Dictionary<string, string> fileOf = [];
        foreach ((Job job, string file) in jobs.Zip(files))
        {
            if (!fileOf.TryAdd(job.Name, file))
                throw new InvalidJobException(
                    Printable.Escape(
                        $"{fileOf[job.Name]} and {file} both name their job '{job.Name}'. The name keys the bookmark, so give each its own"
                    )
                );
        }

        return jobs;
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
        JsonNode expanded = JobFileVariables.Expand(definition);
        List<string> warnings = [];
        OptionSet job = new(expanded, "", warnings);
        job.Node("$schema");
        string name = job.NonEmptyText("name") ?? defaultName;
        if (
            name is { Length: 0 or > MaxNameLength } or "." or ".."
            || name.Any(c => c is '/' or '\\' || char.IsControl(c))
        )
            throw job.Wrong(
                "name",
                $"expected 1 to {MaxNameLength} characters and no slash, found '{Printable.Excerpt(name)}'"
            );

        BookmarkMode bookmark = job.Choice(
            "bookmark",
            BookmarkMode.Enable,
            ("enable", BookmarkMode.Enable),
            ("pause", BookmarkMode.Pause),
            ("disable", BookmarkMode.Disable),
            ("job-bookmark-enable", BookmarkMode.Enable),
            ("job-bookmark-pause", BookmarkMode.Pause),
            ("job-bookmark-disable", BookmarkMode.Disable)
        );
        IReadOnlyList<ITransform> transforms = TransformTypes.Parse(job.Sections("transforms"));
        OptionSet sourceSection = RequiredSection(job, "source"),
            targetSection = RequiredSection(job, "target");
        job.RejectUnknown();

        baseFolder = StorePath.AsFolder(baseFolder);
        Target target = ParseTarget(
            targetSection,
            baseFolder,
            warnings,
            environment,
            UsualCatalog(sourceSection, baseFolder, environment)
        );
        Source source = ParseSource(sourceSection, baseFolder, target);
        if (source.Input is KinesisSource)
            new Job(name, source, target) { Bookmark = bookmark }.RequireCheckpoint("reading a stream");
        return new(name, source, target)
        {
            Transforms = transforms,
            Bookmark = bookmark,
            Fingerprint = Convert.ToHexStringLower(SHA256.HashData(expanded.ToBytes()).AsSpan(0, 16)),
            Warnings = warnings,
        };
    }

    private static async Task<Job?> TryLoadAsync(JobEnvironment environment, string file, CancellationToken cancel) =>
        await environment.Store.ReadAsync(file, cancel) is Document document
            ? InFile(file, () =>
                Parse(
                    JsonText.ParseObject(document.Content),
                    StorePath.FolderOf(file),
                    Path.GetFileNameWithoutExtension(file),
                    environment
                )
            )
            : null;

    private static T InFile<T>(string file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception wrong) when (wrong is InvalidJobException or FormatException or JsonException)
        {
            string problem = wrong is JsonException { LineNumber: long line }
                ? $"line {line + 1}: a job file is one JSON object, but {wrong.Message.Split(" LineNumber:")[0]}"
                : wrong.Message;
            throw new InvalidJobException(Printable.Escape($"{file}: {problem}"), wrong);
        }
    }

    private static OptionSet RequiredSection(OptionSet parent, string name) =>
        parent.Node(name) is null ? throw parent.Missing(name) : parent.Section(name);

    /// <summary>The section that gives an option which Glue and Spark scripts put in different places.</summary>
    private static OptionSet Giving(string name, OptionSet[] places) =>
        places.Where(place => place.Node(name) is not null).ToArray() switch
        {
            [] => places[0],
            [OptionSet one] => one,
            OptionSet[] many when many.All(place => JsonNode.DeepEquals(place.Node(name), many[0].Node(name))) => many[
                0
            ],
            OptionSet[] many => throw many[1].Wrong(name, "it is also given elsewhere, with another value"),
        };

    private static void AcceptGlueArguments(OptionSet section)
    {
        section.Choice("connection_type", true, ("s3", true), ("file", true));
        section.Text("transformation_ctx");
    }

    private static T[] ParseEach<T>(OptionSet section, string name, string[] texts, Func<string, T> parse)
    {
        try
        {
            return [.. texts.Select(parse)];
        }
        catch (FormatException wrong)
        {
            throw section.Wrong(name, wrong.Message);
        }
    }
}
