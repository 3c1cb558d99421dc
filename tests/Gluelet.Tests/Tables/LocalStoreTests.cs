using System.Text;
using CsCheck;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Storage;
using Gluelet.Tests.Sources;

namespace Gluelet.Tests.Tables;

public class LocalStoreTests : SourceBench
{
    [Fact]
    public void A_listing_is_in_the_order_of_UTF_8_from_any_start()
    {
        var name = Gen.OneOf("a", "a.b", "a-", "b", "é", "\uFFFD", "😀", "_x");
        var path = name.Array[1, 3].Select(steps => string.Join('/', steps) + "!");
        Gen.Select(path.Array[0, 25], path)
            .Sample(
                (paths, after) =>
                {
                    using TempFolder folder = new();
                    Array.ForEach(paths, each => folder.Write(each, ""));
                    static string Key(string text) => Convert.ToHexString(Encoding.UTF8.GetBytes(text));
                    var expected = paths
                        .Distinct()
                        .Where(each => string.CompareOrdinal(Key(each), Key(after)) > 0)
                        .OrderBy(Key, StringComparer.Ordinal);

                    var listed = new LocalListing(".own", namesPerPass: 3).PathsIn(
                        folder.Path,
                        recurse: true,
                        folder.Path + after
                    );

                    Assert.Equal(expected, listed.Select(each => each[folder.Path.Length..]));
                },
                seed: "0000000000aa",
                iter: 40
            );
    }

    [Fact]
    public async Task Files_are_flushed_before_their_record_and_their_new_names_before_the_marker_goes()
    {
        Folder.Write("in/a.json", """{"id": 1}""");
        var job = (
            await JobFile.LoadAsync(Environment, JobFileOf("'connection_options': {'path': 'in'}"), default)
        ).Single();
        Recorder store = new();
        var environment = Environment with { Store = store };

        await new JobRunner(job, environment, new Converter(job, environment)).RunAsync(null, default);

        Assert.Equal(["flush staged", "record", "flush published", "delete marker"], store.Steps);
    }

    [Fact]
    public async Task An_object_that_is_unavailable_stops_only_itself_and_is_read_once_it_can_be()
    {
        Folder.Write("in/a.json", """{"id": 1}""");
        string file = JobFileOf("'connection_options': {'path': 'in', 'ignoreCorruptFiles': true}");
        var job = (await JobFile.LoadAsync(Environment, file, default)).Single();
        Recorder store = new() { Denied = Folder.Write("in/b.json", """{"id": 2}""") };
        var environment = Environment with { Store = store };
        JobRunner runner = new(job, environment, new Converter(job, environment));

        var result = await runner.RunAsync(DateTimeOffset.UtcNow.AddHours(1), default);
        Assert.Equal((store.Denied, "{'id':1}"), (Assert.Single(result.Failures).Source.Path, Rows()));

        store.Denied = null;
        await runner.RunAsync(DateTimeOffset.UtcNow.AddHours(1), default);
        Assert.Equal("{'id':1} {'id':2}", Rows());
    }

    private sealed class Recorder() : StoreDecorator(new LocalStore())
    {
        public List<string> Steps { get; } = [];

        public string Denied { get; set; }

        public override Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
            source.Path == Denied
                ? throw new UnavailableException("it is denied", null)
                : base.OpenAsync(source, readAheadBytes, cancel);

        public override Task FlushAsync(IReadOnlyList<string> paths)
        {
            Assert.All(paths, path => Assert.True(File.Exists(path)));
            Steps.Add(paths[0].Contains("/staging/") ? "flush staged" : "flush published");
            return base.FlushAsync(paths);
        }

        public override Task<string> TryWriteAsync(
            string path,
            byte[] content,
            string expectedVersion,
            CancellationToken cancel
        )
        {
            Steps.AddRange(path.Contains("/runs/") ? ["record"] : []);
            return base.TryWriteAsync(path, content, expectedVersion, cancel);
        }

        public override Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel)
        {
            Steps.AddRange(paths.Any(path => path.Contains("/pending/")) ? ["delete marker"] : []);
            return base.DeleteAsync(paths, cancel);
        }
    }
}
