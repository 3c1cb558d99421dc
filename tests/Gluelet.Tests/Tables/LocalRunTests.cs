using Gluelet.Catalogs;
using Gluelet.Execution;
using Gluelet.Jobs;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tests.Simulation;

namespace Gluelet.Tests.Tables;

public sealed class LocalRunTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Writers_that_race_on_disk_add_each_row_and_column_once()
    {
        LocalStore store = new();
        var sources = await Task.WhenAll(
            Enumerable
                .Range(0, 12)
                .Select(i =>
                    store.StatAsync(_folder.Write($"in/{i}", $"id bigint, day string, c{i} int\n{i},d{i % 3}"), default)
                )
        );

        await Task.WhenAll(
            Enumerable
                .Range(0, 4)
                .Select(seed =>
                    Task.Run(async () =>
                    {
                        var mine = sources.ToArray();
                        new Random(seed).Shuffle(mine);
                        foreach (var batch in mine.Chunk(3))
                            await RunnerFor(SaveMode.Append).IngestAsync(batch, null, default);
                    })
                )
        );

        LocalCatalog catalog = new(_folder.Path + "catalog");
        Assert.Equal(Enumerable.Range(0, 12), Ids());
        Assert.Equal(13, World.ColumnsOf(await catalog.GetTableAsync(new("shop", "orders"), default)).Length);
        Assert.Equal(3, await catalog.ListPartitionsAsync(new("shop", "orders"), default).CountAsync());

        _folder.Write("in/0", "id bigint, day string\n12,d0");
        await RunnerFor(SaveMode.Overwrite).RunAsync(null, default);
        Assert.Equal(Enumerable.Range(1, 12), Ids());
    }

    private IEnumerable<int> Ids() =>
        Directory
            .GetFiles(_folder.Path + "out", "*.parquet", SearchOption.AllDirectories)
            .SelectMany(file => File.ReadLines(file).Skip(1))
            .Select(row => int.Parse(row.Split(',')[0]))
            .Order();

    private JobRunner RunnerFor(SaveMode mode)
    {
        var job = World.JobOf(
            "orders",
            mode,
            target => target with { Folder = _folder.Path + "out/" },
            source => source with { Input = World.FilesIn(_folder.Path + "in/") }
        );
        JobEnvironment environment = new(
            new LocalStore(),
            _ => new LocalCatalog(_folder.Path + "catalog"),
            MemoryBudget.Default
        );
        return new(job, environment, new TextConverter(environment, job.Target));
    }
}
