using Gluelet.Sources.Files;
using Gluelet.Storage;

namespace Gluelet.Tests.Jobs;

public sealed class SourceSelectionTests : IDisposable
{
    private const string Files =
        "a.json b.txt x[1].json x1.json _SUCCESS .a.crc c.json._COPYING_ d_$folder$ d/e.json d/f/g.json "
        + "_k=1/h.json _tmp/i.json";

    private readonly TempFolder _folder = new();

    /// <summary>The folder's name holds wildcards, which must mean nothing: the job did not write them.</summary>
    private string Home => _folder.Path + "job[1]/";

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("'paths': ['in']", "a.json b.txt x1.json x[1].json")]
    [InlineData("'paths': ['in/'], 'recurse': true", "_k=1/h.json a.json b.txt d/e.json d/f/g.json x1.json x[1].json")]
    [InlineData("'paths': ['in/d', 'in/d/e.json', 'in/d/'], 'recursiveFileLookup': 'true'", "d/e.json d/f/g.json")]
    [InlineData("'paths': ['in/_SUCCESS', 'in/_tmp']", "_SUCCESS _tmp/i.json")]
    [InlineData("'paths': ['in/x[1].json']", "x[1].json")]
    [InlineData("'paths': ['in/{a,b}.*']", "a.json b.txt")]
    [InlineData("'paths': ['in/*/']", "_k=1/h.json d/e.json")]
    [InlineData("'paths': ['in/d*'], 'recurse': true", "d/e.json d/f/g.json")]
    [InlineData("'paths': ['in/**/?.json']", "_k=1/h.json a.json d/e.json d/f/g.json")]
    [InlineData("'paths': ['i?/_tmp/*']", "_tmp/i.json")]
    [InlineData(
        "'paths': ['in'], 'recurse': true, 'exclusions': ['x*', '**/f/**', '**/*.txt', '_k=1/**']",
        "a.json d/e.json"
    )]
    [InlineData("'paths': ['in'], 'recurse': true, 'pathGlobFilter': '[ag].json'", "a.json d/f/g.json")]
    [InlineData("'paths': ['in'], 'modifiedBefore': '2020-01-01T12:00:01'", "a.json")]
    [InlineData("'paths': ['in'], 'modifiedBefore': '2020-01-01T12:00:00'", "")]
    [InlineData("'paths': ['in/a.json'], 'modifiedAfter': '2020-01-01T20:00:00', 'timeZone': 'Asia/Seoul'", "a.json")]
    [InlineData("'paths': ['in/a.json'], 'modifiedAfter': '2020-01-01T20:00:00'", "")]
    [InlineData("'paths': ['gone', 'in/a.json'], 'ignoreMissingFiles': true", "a.json")]
    public async Task A_listing_and_an_event_select_the_same_files(string options, string expected)
    {
        foreach (string name in Files.Split(' '))
            _folder.Write("job[1]/in/" + name, "{}");
        File.SetLastWriteTimeUtc(Home + "in/a.json", new DateTime(2020, 1, 1, 12, 0, 0, DateTimeKind.Utc));
        ISourceSelection selection = Select(options);
        IReadOnlyList<StoredObject> listed = await selection
            .ListAsync(new LocalStore(), after: null, default)
            .ToListAsync();

        Assert.Equal(expected, string.Join(' ', listed.Select(file => file.Path[(Home.Length + 3)..])));
        List<StoredObject> all = await new LocalStore().ListAsync(_folder.Path, recurse: true, default).ToListAsync();
        Assert.Equal(listed, all.Where(selection.Covers).OrderBy(file => file.Path, StringComparer.Ordinal));
    }

    [Theory]
    [InlineData("s3://raw/orders/a b.json", null, true)]
    [InlineData("s3://raw/orders", null, true)]
    [InlineData("s3://raw/orders/a.json", "GLACIER", false)]
    [InlineData("s3://raw/orders/day=1/", null, false)]
    [InlineData("s3://raw/orders/old/a.json", null, false)]
    [InlineData("s3://raw/orders-archive/a.json", null, false)]
    [InlineData("s3://raw/logs/2026-03/a.json", null, true)]
    [InlineData("s3://raw/logs/2025-03/a.json", null, false)]
    public void On_s3_a_path_is_an_object_or_a_folder_and_never_its_neighbour(
        string path,
        string? storageClass,
        bool isCovered
    )
    {
        ISourceSelection selection = Select(
            """
            'paths': ['s3://raw/orders', 's3://raw/logs/2026-*'], 'recurse': true, 'exclusions': ['s3://raw/orders/old/**'], 'excludeStorageClasses': ['glacier']
            """
        );
        Assert.Equal(
            isCovered,
            selection.Covers(new(path, "1", 1, DateTimeOffset.UnixEpoch) { StorageClass = storageClass })
        );
    }

    [Fact]
    public async Task A_folder_of_subfolders_asks_for_recurse_unless_the_job_says_no()
    {
        _folder.Write("job[1]/in/day=1/a.json", "{}");
        Assert.Contains(
            "holds only subfolders",
            (await Assert.ThrowsAsync<InvalidJobException>(() => ListAsync("'paths': ['in']"))).Message
        );
        Assert.Empty(await ListAsync("'paths': ['in'], 'recurse': false"));
    }

    [Theory]
    [InlineData("gone.json")]
    [InlineData("gone/*.json")]
    public async Task A_missing_local_path_is_an_error(string path) =>
        Assert.EndsWith(
            $"{path} does not exist",
            (await Assert.ThrowsAsync<InvalidJobException>(() => ListAsync($"'paths': ['{path}']"))).Message
        );

    [Fact]
    public async Task A_link_that_leads_to_no_file_is_an_error_and_not_an_empty_source()
    {
        Directory.CreateDirectory(Home);
        File.CreateSymbolicLink(Home + "stdin", "pipe:[1]");
        Assert.Contains(
            "a pipe or a broken link",
            (await Assert.ThrowsAsync<InvalidJobException>(() => ListAsync("'paths': ['stdin']"))).Message
        );
    }

    private ISourceSelection Select(string options) =>
        JobFileTests.Parse("{'source': {'connection_options': {" + options + "}}}", Home).Source.Input.Objects;

    private async Task<IReadOnlyList<StoredObject>> ListAsync(string options) =>
        await Select(options).ListAsync(new LocalStore(), after: null, default).ToListAsync();
}
