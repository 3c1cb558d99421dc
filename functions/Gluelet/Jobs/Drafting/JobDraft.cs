using System.Text.Json.Nodes;
using Gluelet.Columns;
using Gluelet.Compression;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Formats.Csv.Reading;
using Gluelet.Jobs.Definition;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Drafting;

/// <summary>What a sample says about the job that should read it.</summary>
internal sealed record JobDraft(string Format, JsonObject Options, ReadResult Summary, PartitionAdvice? Partition)
{
    private const int HeadBytes = 1 << 20;
    private const long SampledCells = 2_000_000;

    /// <summary>What exports put beside their data: checksums, and DynamoDB's two lists of its files.</summary>
    private static readonly string[] s_companions =
    [
        "*.md5",
        "*.sha256",
        "*.checksum",
        "manifest-files.json",
        "manifest-summary.json",
    ];

    /// <param name="options">What the user has settled. It must ignore case.</param>
    public static async Task<JobDraft> FromSampleAsync(
        string sample,
        string? format,
        JsonObject options,
        JobEnvironment environment,
        CancellationToken cancel
    )
    {
        bool isGuessed = format is null;
        format ??= JobFormat.Guess(sample);
        IReadOnlyList<Split> objects = await ListAsync(SourceOf(sample, format, options), environment, cancel);
        string[] companions =
        [
            .. s_companions.Where(name => objects.Any(found => Glob.Parse(name).Matches(StorePath.NameOf(found.Path)))),
        ];
        if (
            objects.Count > 1
            && companions.Length > 0
            && options.TryAdd("exclusions", companions.Select(name => $"**/{name}").ToJsonArray())
        )
            objects = await ListAsync(SourceOf(sample, format, options), environment, cancel);
        (byte[] head, string? entry) =
            format is "json" or "csv" && objects.Count > 0
                ? await ReadHeadAsync(objects[0], environment.Store, cancel)
                : ([], null);
        if (isGuessed && entry is not null && FileFormats.SuggestedBy(entry).Name == "csv")
            format = "csv";
        bool mayHint = format is "json" or "csv" && Hints.AreOpen(options);
        if (format == "json")
            JsonShapes.Recognise(head, options);
        else if (format == "csv")
            AddCsvOptions(head, options);

        (ReadResult summary, List<Batch> first) = await ReadAsync();
        if (first.Count == 0)
            throw new GlueletException($"{Printable.Escape(sample)} holds no record to learn from");
        if (mayHint && ValueSpellings.Recognise(SampledColumn.In(first), options, hasCells: format != "json"))
            (summary, first) = await ReadAsync();
        return new(format, options, summary, PartitionAdvice.For(first));

        async Task<(ReadResult, List<Batch>)> ReadAsync()
        {
            Source source = SourceOf(sample, format, options);
            IReadOnlyList<Split> listed = await ListAsync(source, environment, cancel);
            return await Task.Run(() => ReadFirstRows(new(source, listed, environment, cancel)), cancel);
        }
    }

    /// <summary>A name for a job and its table, from a sample's path.</summary>
    public static string NameFor(string sample) =>
        ColumnNames.Catalog.NameFor(StorePath.NameOf(sample.TrimEnd('/')).Split('.')[0]).Trim('_')
            is { Length: > 0 } name
            ? name[..Math.Min(name.Length, 60)]
            : "data";

    public JsonObject ToJob(JobPlaces places)
    {
        JsonObject options = Copy(JobFileVariables.Quote(Options).AsObject());
        JsonObject source = SourceSection.Spell(
            [JobFileVariables.Expand(places.Source, name => name)],
            Format,
            options
        );
        JsonNode connection = source["connection_options"]!;
        connection["paths"] = new JsonArray(places.Source);

        // The job file's usual place for it is beside the paths.
        if (options.Remove("recurse", out JsonNode? recurse))
            connection["recurse"] = recurse;

        JsonObject job = new() { ["name"] = places.Name, ["source"] = source };
        if (Partition?.Transform is JsonObject transform)
            job["transforms"] = new JsonArray(JobFileVariables.Quote(transform));
        job["target"] = new JsonObject
        {
            ["connection_options"] = new JsonObject
            {
                ["path"] = places.Target,
                ["partitionKeys"] = Partition is null ? [] : new JsonArray(JobFileVariables.Quote(Partition.Key)),
            },
            ["format"] = "parquet",
            ["schemaEvolutionMode"] = TargetSection.WideningMode,
            ["database"] = places.Database,
            ["table_name"] = places.Name,
        };
        return job;
    }

    private static void AddCsvOptions(byte[] head, JsonObject options)
    {
        if (!options.ContainsKey("schema"))
        {
            if (!options.ContainsKey("withHeader"))
                options.TryAdd("header", true);
            options.TryAdd("inferSchema", true);
        }

        CsvReadOptions given = CsvReadOptions.From(new(Copy(options), "format_options", []), StorePath.WorkingFolder);
        using CsvObjectReader reader = new(new MemoryStream(head), given, new());
        if (given.Syntax.Separator is null && reader.GuessSeparator() is string separator)
            options["sep"] = separator;
    }

    private static JsonObject Copy(JsonObject options) =>
        new(
            options.Select(option => KeyValuePair.Create(option.Key, option.Value?.DeepClone())),
            new() { PropertyNameCaseInsensitive = true }
        );

    private static Source SourceOf(string sample, string format, JsonObject options) =>
        SourceSection.Parse(SourceSection.Spell([sample], format, Copy(options)), []);

    private static async Task<IReadOnlyList<Split>> ListAsync(
        Source source,
        JobEnvironment environment,
        CancellationToken cancel
    )
    {
        await source.Input.PrepareAsync(environment, cancel);
        return [.. (await source.Input.ListAsync(environment.Store, cancel)).Where(found => found.Size > 0)];
    }

    private static (ReadResult Summary, List<Batch> First) ReadFirstRows(SourceRows rows)
    {
        List<Batch> first = [];
        long cells = 0;
        rows.Read(batch =>
        {
            first.Add(batch);
            cells += (long)batch.Length * batch.Schema.LeafCount;
            return cells < SampledCells;
        });
        return (rows.Summary, first);
    }

    private static async Task<(byte[] Text, string? Entry)> ReadHeadAsync(
        Split sample,
        IObjectStore store,
        CancellationToken cancel
    )
    {
        using Unpacker files = new(
            await sample.OpenAsync(store, HeadBytes, cancel),
            UnpackOptions.For(MemoryBudget.Default, UnpackOptions.DefaultMaxEntries, encoding: null)
        );
        try
        {
            if (!files.MoveNext())
                return ([], null);
            await using PeekedStream text = new(TextEncodings.OpenAsUtf8(files.Current, declared: null), HeadBytes);
            return (text.Head.ToArray(), files.Name.Own);
        }
        catch (BadDataException)
        {
            // The read that follows says what is wrong, and with which object.
            return ([], null);
        }
    }
}
