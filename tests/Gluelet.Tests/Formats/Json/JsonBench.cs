using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Formats.Parquet;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Writing;
using Gluelet.Types;

namespace Gluelet.Tests.Formats.Json;

/// <summary>
/// Converts text with the real reader and writer, and shows the result as DuckDB reads it. Options may use single
/// quotes.
/// </summary>
internal sealed class JsonBench(string options = "{}") : IDisposable
{
    private readonly LocalStore _store = new();
    private int _runs;

    public TempFolder Folder { get; } = new();

    public int ChunkBytes { get; init; } = 1 << 20;

    public bool IsVectorised { get; init; } = true;

    public Func<ReadRequest, ReadRequest> Request { get; init; } = request => request;

    public ReadResult Result { get; private set; }

    public string[] Files { get; private set; }

    public string Table => DuckDb.Scan(Files, partitions: false);

    public string Failure => Assert.Single(Result.Failures).Message;

    /// <summary>Each row as compact JSON, with single quotes for double ones.</summary>
    public List<string> Rows
    {
        get
        {
            Assert.Empty(Result.Failures.Select(failure => failure.Message));
            return Files.Length == 0
                ? []
                : [.. DuckDb.Rows($"FROM {Table}").Select(row => row.Replace("\\\"", "`").Replace('"', '\''))];
        }
    }

    public string Type => DuckDb.Texts($"SELECT typeof(found) FROM {Table} found LIMIT 1")[0];

    public static Func<ReadRequest, ReadRequest> IntoCatalog(
        string columns = null,
        SchemaEvolution evolution = default
    ) =>
        request =>
            request with
            {
                Names = ColumnNames.Catalog,
                DefersUntypedFields = true,
                TableSchema = columns is null ? null : DdlParser.ParseSchema(columns),
                Evolution = evolution,
            };

    /// <summary>Each text is an object, with single quotes for double ones.</summary>
    public JsonBench Read(params string[] texts) =>
        Read([.. texts.Select(text => Encoding.UTF8.GetBytes(text.Replace('\'', '"').Replace('´', '\'')))]);

    public JsonBench Read(params byte[][] objects)
    {
        JsonNode parsed = JsonNode.Parse(
            options.Contains('"') ? options : options.Replace('\'', '"').Replace('´', '\'')
        );
        var given = new OptionSet(parsed, "format_options", []).Accept(JsonOptions.Declared);
        JsonOptions json = JsonOptions.From(given, Folder.Path) with { ChunkBytes = ChunkBytes };

        StoredObject[] sources =
        [
            .. objects.Select((bytes, i) => _store.StatAsync(Folder.Write($"{i}.json", bytes), default).Result),
        ];
        Target target = new(Folder.Path, [], ParquetFormat.Usual());
        TableWriter writer = new(target, _store, $"{Folder.Path}out{_runs++}/", MemoryBudget.Default, default);
        Result = new JsonFormat(IsVectorised ? json : json with { Vectors = null }).Read(
            Request(new(_store, sources, MemoryBudget.Default, default)),
            writer
        );
        Files = Result.Failures.Count > 0 ? [] : [.. Task.Run(writer.CompleteAsync).Result.Select(file => file.Path)];
        return this;
    }

    public void Dispose() => Folder.Dispose();

    /// <summary>
    /// The rows are the same with either tokeniser, and whether or not each record is a chunk of its own.
    /// </summary>
    public static void Expect(string options, string text, params string[] rows) =>
        Expect(options, request => request, text, rows);

    public static void Expect(string options, Func<ReadRequest, ReadRequest> request, string text, params string[] rows)
    {
        using JsonBench whole = new(options) { Request = request },
            cut =
                new(options)
                {
                    Request = request,
                    ChunkBytes = 48,
                    IsVectorised = false,
                };
        Assert.Equal(rows, whole.Read(text).Rows);
        Assert.Equal(rows, cut.Read(text).Rows);
    }

    public static string FailureOf(string options, string text)
    {
        using JsonBench bench = new(options);
        return bench.Read(text).Failure.Replace(bench.Folder.Path, "");
    }
}
