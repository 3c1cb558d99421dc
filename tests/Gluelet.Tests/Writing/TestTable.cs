using System.Text.Json.Nodes;
using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Writing;

namespace Gluelet.Tests.Writing;

/// <summary>A writer that stages into a temporary folder.</summary>
internal sealed class TestTable : IAsyncDisposable
{
    private readonly TempFolder _folder = new();

    public TestTable(
        string[] keys = null,
        string options = "{}",
        WriteLimits limits = null,
        IObjectStore store = null,
        string targetFolder = "/lake/t/",
        FileRules rules = null,
        CancellationToken cancel = default
    )
    {
        Target target = new(
            targetFolder,
            keys ?? [],
            FileFormats.Parquet.CreateTarget(new(JsonNode.Parse(options), "format_options", []), forTable: false)
        )
        {
            Files = rules ?? new(),
        };
        Writer = ITableWriter.Create(
            target,
            null,
            store ?? new LocalStore(),
            _folder.Path + "staging/",
            limits ?? WriteLimits.Of(MemoryBudget.FromMegabytes(512)),
            cancel
        );
        Encoder = Writer.CreateEncoder();
    }

    public ITableWriter Writer { get; }

    public IRowEncoder Encoder { get; }

    public string[] FilesOnDisk => Directory.GetFiles(_folder.Path, "*", SearchOption.AllDirectories);

    public static string Scan(IEnumerable<StagedFile> files) =>
        $"read_parquet([{string.Join(',', files.Select(file => $"'{file.Path}'"))}])";

    public void Add(Batch batch)
    {
        var rows = Encoder.Encode(batch);
        Assert.True(Writer.TrySetSchema(batch.Schema));
        Writer.Append(rows);
    }

    public void Add(string ddl, params IEnumerable<object[]> rows) => Add(TestRows.Flat(ddl, rows));

    /// <summary>The path of the only file.</summary>
    public async Task<string> CompleteOneAsync() => Assert.Single(await Writer.CompleteAsync()).Path;

    public async ValueTask DisposeAsync()
    {
        await Writer.DisposeAsync();
        _folder.Dispose();
    }
}
