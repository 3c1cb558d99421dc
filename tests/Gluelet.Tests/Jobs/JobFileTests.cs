using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Tests.Jobs;

public sealed class JobFileTests : IDisposable
{
    private const string Smallest =
        """{"source": {"connection_options": {"paths": ["in/"]}}, "target": {"connection_options": {"path": "out"}}}""";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>The smallest job with a patch merged into it, in which single quotes stand for double ones.</summary>
    internal static Job Parse(string patch, string baseFolder) =>
        JobFile.Parse(
            Merge(JsonText.ParseObject(Smallest), JsonText.ParseObject(patch.Replace('\'', '"'))),
            baseFolder,
            "default"
        );

    [Fact]
    public void The_smallest_job_appends_parquet_with_a_bookmark()
    {
        Job job = Parse("{}");
        Assert.Equal(
            ("default", BookmarkMode.Enable, _folder.Path + "out/", SaveMode.Append),
            (job.Name, job.Bookmark, job.Target.Folder, job.Target.Mode)
        );
        Assert.Equal(
            (null, true, SchemaEvolution.AddNewColumns, true),
            (job.Target.Table, job.Target.UpdatesCatalog, job.Target.Evolution, job.Source.GroupsFiles)
        );
        Assert.Empty(job.Warnings);
    }

    [Fact]
    public void The_arguments_of_a_glue_script_paste_in()
    {
        Job job = Parse(
            """
            {'$schema': 'x', 'name': 'orders', 'bookmark': 'job-bookmark-pause', 'transforms': [],
             'source': {'connection_type': 's3', 'transformation_ctx': 'a', 'format': 'json', 'format_options': {'IGNORECORRUPTFILES': 'true'},
               'connection_options': {'paths': ['s3a://raw/o/'], 'groupFiles': 'none', 'groupSize': '1024', 'boundedFiles': '5', 'boundedSize': 9,
                 'isFailFast': 'True', 'compressionType': 'bzip', 'maxBand': 1, 'exclusions': '[\'**.pdf\']'}},
             'target': {'connection_options': {'path': 's3://lake/o', 'compression': 'gzip', 'updateBehavior': 'LOG'},
               'additional_options': {'enableUpdateCatalog': false, 'partitionKeys': ['Order Day']},
               'database': 'Shop', 'table_name': 'Orders', 'mode': 'Overwrite', 'partitionOverwriteMode': 'DYNAMIC', 'schemaEvolutionMode': 'rescue'}}
            """
        );
        Assert.Equal(("orders", BookmarkMode.Pause), (job.Name, job.Bookmark));
        Assert.Equal(
            new Source(job.Source.Input)
            {
                GroupsFiles = false,
                GroupBytes = 1024,
                BoundedFiles = 5,
                BoundedBytes = 9,
                FailsFast = true,
                IgnoresCorruptFiles = true,
            },
            job.Source
        );
        Target expected = new("s3://lake/o/", job.Target.PartitionKeys, job.Target.Format)
        {
            Table = new TableName("shop", "orders"),
            PartitionPaths = job.Target.PartitionPaths,
            Mode = SaveMode.Overwrite,
            OverwritesDynamically = true,
            Evolution = SchemaEvolution.Rescue,
            UpdatesCatalog = false,
            KeepsCatalogColumns = true,
        };
        Assert.Equal(expected, job.Target);
        Assert.Equal(["order_day"], job.Target.PartitionKeys);
        Assert.Equal(["source.connection_options.maxBand has no effect in Gluelet"], job.Warnings);
    }

    [Theory]
    [InlineData("{'nmae': 'x'}", "nmae: unknown option. Did you mean 'name'?")]
    [InlineData("{'name': '../x'}", "name: expected 1 to 200 characters")]
    [InlineData("{'source': null, 'sorce': {}}", "sorce: unknown option. Did you mean 'source'?")]
    [InlineData("{'transforms': [{'type': 'x'}]}", "transforms[0].type: unknown value 'x'")]
    [InlineData("{'source': {'connection_type': 'ftp'}}", "source.connection_type: unknown value 'ftp'")]
    [InlineData("{'source': {'connection_options': {'paths': []}}}", "paths: it is required")]
    [InlineData(
        "{'source': {'connection_options': {'paths': ['gs://b/k']}}}",
        "paths: expected s3://bucket/prefix or a local path"
    )]
    [InlineData("{'source': {'connection_options': {'recurs': true}}}", "Did you mean 'recurse'?")]
    [InlineData(
        "{'source': {'connection_options': {'recurse': true}, 'format_options': {'recurse': false}}}",
        "also given elsewhere"
    )]
    [InlineData(
        "{'source': {'connection_options': {'recurse': true, 'recursiveFileLookup': false}}}",
        "contradicts recurse"
    )]
    [InlineData("{'source': {'connection_options': {'compressionType': 'gzp'}}}", "Did you mean 'gzip'?")]
    [InlineData("{'source': {'connection_options': {'exclusions': ['{a']}}}", "exclusions: '{a' is not a valid glob")]
    [InlineData("{'source': {'connection_options': {'excludeStorageClasses': ['GLACER']}}}", "Did you mean 'GLACIER'?")]
    [InlineData("{'source': {'connection_options': {'boundedFiles': 0}}}", "at least 1")]
    [InlineData("{'source': {'format_options': {'modifiedAfter': '2026-02-30'}}}", "modifiedAfter: expected a time")]
    [InlineData("{'source': {'format_options': {'jsonPaht': '$'}}}", "Did you mean 'jsonPath'?")]
    [InlineData(
        "{'source': {'format_options': {'badRecordsPath': 'in/bad', 'recurse': true}}}",
        "badRecordsPath: its files would be read as data"
    )]
    [InlineData(
        "{'source': {'format_options': {'badRecordsPath': 'out/bad'}}}",
        "badRecordsPath: its files would be read as data"
    )]
    [InlineData("{'target': {'mode': 'apend'}}", "target.mode: unknown value 'apend'. Did you mean 'append'?")]
    [InlineData("{'target': {'database': 'shop'}}", "target.table_name: it is required")]
    [InlineData(
        "{'target': {'database': 'shop', 'table_name': '../x'}}",
        "target.table_name: expected 1 to 255 letters"
    )]
    [InlineData("{'target': {'connection_options': {'partitionKeys': ['day', 'Day']}}}", "given twice")]
    [InlineData("{'target': {'connection_options': {'path': 's3://lake//x'}}}", "Athena cannot read")]
    [InlineData("{'target': {'connection_options': {'compression': 'snapy'}}}", "Did you mean 'snappy'?")]
    [InlineData(
        "{'target': {'connection_options': {'compression': 'gzip'}, 'format_options': {'compression': 'zstd'}}}",
        "also given elsewhere"
    )]
    [InlineData("{'target': {'additional_options': {'updateBehaviour': 'LOG'}}}", "Did you mean 'updateBehavior'?")]
    [InlineData(
        "{'target': {'connection_options': {'path': '${GLUELET_TEST_UNSET}/x'}}}",
        "GLUELET_TEST_UNSET is not set"
    )]
    public void A_mistake_is_named(string patch, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidJobException>(() => Parse(patch)).Message);

    [Fact]
    public void A_variable_is_replaced_once_and_changes_the_fingerprint()
    {
        Environment.SetEnvironmentVariable("GLUELET_TEST_NAME", "a\"${B}");
        Job first = Parse("{'name': '${GLUELET_TEST_NAME}-$${C}'}");
        Assert.Equal("a\"${B}-${C}", first.Name);
        Assert.Equal(first.Fingerprint, Parse("{'name': '${GLUELET_TEST_NAME}-$${C}'}").Fingerprint);
        Environment.SetEnvironmentVariable("GLUELET_TEST_NAME", "b");
        Assert.NotEqual(first.Fingerprint, Parse("{'name': '${GLUELET_TEST_NAME}-$${C}'}").Fingerprint);
    }

    [Theory]
    [InlineData("in/", "in/out", true)]
    [InlineData("in", "in", true)]
    [InlineData("out/a.json", "out", true)]
    [InlineData("in/", "link/not/yet", true)]
    [InlineData("link/", "in/out", true)]
    [InlineData("link/a.json", "in", true)]
    [InlineData("*/*.json", "out", true)]
    [InlineData("**.json", "deep/out", true)]
    [InlineData("s3://b/", "s3://b/out", true)]
    [InlineData("s3://b/raw", "s3://b/raw/out", true)]
    [InlineData("s3://b/raw", "s3://b/raw-parquet", false)]
    [InlineData("out.json", "out", false)]
    [InlineData("*.json", "out", false)]
    [InlineData("2026-*/*.json", "out", false)]
    public void A_target_and_a_source_may_not_lie_inside_each_other(string source, string target, bool isRefused)
    {
        Directory.CreateDirectory(_folder.Path + "in");
        Directory.CreateSymbolicLink(_folder.Path + "link", "in");
        Exception? refusal = Record.Exception(() =>
            Parse(
                $"{{'source': {{'connection_options': {{'paths': ['{source}']}}}}, 'target': "
                    + $"{{'connection_options': {{'path': '{target}'}}}}}}"
            )
        );
        Assert.Equal(isRefused ? true : null, refusal?.Message.Contains("one inside the other"));
    }

    [Fact]
    public async Task A_folder_gives_its_json_files_named_after_them()
    {
        _folder.Write("jobs/b.json", [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(Smallest)]);
        _folder.Write("jobs/a.json", "// A comment\n" + Smallest);
        _folder.Write("jobs/README.md", "Not a job");
        _folder.Write("jobs/.a.json", "Not a job");
        IReadOnlyList<Job> jobs = await LoadAsync("jobs");
        Assert.Equal(["a", "b"], jobs.Select(job => job.Name));
        Assert.Equal(_folder.Path + "jobs/out/", jobs[0].Target.Folder);

        _folder.Write("jobs/c.json", """{"name": "a",""" + Smallest[1..]);
        Assert.Contains(
            "a.json both name their job 'a'",
            (await Assert.ThrowsAsync<InvalidJobException>(() => LoadAsync("jobs"))).Message
        );
    }

    [Theory]
    [InlineData("{\n\"name\" 1}", "job.json: line 2:")]
    [InlineData("[]", "job.json: expected a JSON object")]
    [InlineData("{}", "job.json: source: it is required")]
    [InlineData(null, "job.json is neither a job file nor a folder")]
    public async Task An_error_names_the_file(string? text, string message)
    {
        if (text is not null)
            _folder.Write("job.json", text);
        Assert.Contains(message, (await Assert.ThrowsAsync<InvalidJobException>(() => LoadAsync("job.json"))).Message);
    }

    private static JsonObject Merge(JsonObject into, JsonObject patch)
    {
        foreach (var (name, value) in patch)
            into[name] = (
                into[name] is JsonObject old && value is JsonObject more ? Merge(old, more) : value
            )?.DeepClone();
        return into;
    }

    private Job Parse(string patch) => Parse(patch, _folder.Path);

    private Task<IReadOnlyList<Job>> LoadAsync(string name) =>
        JobFile.LoadAsync(
            new(
                new LocalStore(),
                _ => new Gluelet.Catalogs.LocalCatalog(_folder.Path + "catalog/"),
                Gluelet.Execution.MemoryBudget.Default
            ),
            _folder.Path + name,
            default
        );
}
