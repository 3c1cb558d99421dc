using System.Text.Json.Nodes;
using Gluelet.Tests.Sources;

namespace Gluelet.Tests.Delta;

/// <summary>
/// A Delta table in <c>t/</c>, which the tests read by replaying its JSON themselves and giving the live files to
/// DuckDB.
/// </summary>
public abstract class DeltaBench : SourceBench
{
    protected const string Partitioned = ", 'partitionKeys': ['day']",
        Registered = ", 'database': 'shop', 'table_name': 'orders'";

    private int _drops;

    protected string Table => Folder.Path + "t/";

    protected string[] Entries => [.. Directory.GetFiles(Table + "_delta_log", "*.json").Order()];

    protected string LogPath(int version, string end = "json") => $"{Table}_delta_log/{version:D20}.{end}";

    protected Task<Outcome> WriteAsync(string records, string more = "", string connection = "", string options = "") =>
        RunAsync(
            $"'connection_options': {{'path': "
                + $"'{Folder.Write($"in/{_drops++}.json", records.Replace('\'', '"'))}'}}, 'format_options': "
                + $"{{{options}}}",
            $"'connection_options': {{'path': 't'{connection}}}, 'format': 'delta'{more}"
        );

    protected async Task AppendAsync(int first, int count, string more = "")
    {
        for (int id = first; id < first + count; id++)
            Assert.Empty(Succeeds(await WriteAsync($"{{'id': {id}, 'day': 'a'}}", more, Partitioned)).Error);
    }

    protected JsonNode[] Actions(string kind, int? version = null) =>
        [
            .. (version is int one ? [LogPath(one)] : Entries)
                .SelectMany(File.ReadLines)
                .Select(line => JsonNode.Parse(line)[kind])
                .Where(action => action is not null),
        ];

    protected string[] LiveFiles() =>
        [
            .. Actions("add")
                .Select(add => (string)add["path"])
                .Except(Actions("remove").Select(remove => (string)remove["path"]))
                .Select(path => Table + Uri.UnescapeDataString(path)),
        ];

    protected string Live(string column = "id") =>
        string.Join(
            ' ',
            DuckDb.Texts($"SELECT {column} FROM {DuckDb.Scan(LiveFiles(), partitions: false)} ORDER BY 1")
        );

    /// <summary>Adds a version as another engine would.</summary>
    protected void Commit(params JsonObject[] actions) =>
        File.WriteAllLines(
            LogPath(int.Parse(Path.GetFileNameWithoutExtension(Entries[^1])) + 1),
            actions.Select(action => action.ToJsonString())
        );

    protected JsonObject MetadataWith(string setting = null, string value = null, string field = null)
    {
        JsonNode metadata = Actions("metaData")[^1].DeepClone(),
            schema = JsonNode.Parse((string)metadata["schemaString"]);
        if (setting is not null)
            metadata["configuration"][setting] = value;
        if (field is not null)
            schema["fields"].AsArray().Add(Json(field));
        metadata["schemaString"] = schema.ToJsonString();
        return new() { ["metaData"] = metadata };
    }

    protected async Task<string> ShowAsync(params string[] args) =>
        Succeeds(await CallAsync([.. args, "--json"])).Output.Trim().Replace('"', '\'').ReplaceLineEndings(" ");
}
