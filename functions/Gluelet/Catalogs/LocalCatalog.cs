using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Gluelet.Storage;

namespace Gluelet.Catalogs;

/// <summary>
/// A catalog in a folder: a file for each database, table and partition, in Glue's shapes. Several processes may share
/// it.
/// </summary>
internal sealed class LocalCatalog(string folder) : ICatalog
{
    private readonly LocalStore _store = new();
    private readonly string _folder = StorePath.ResolveFolder(folder, StorePath.WorkingFolder);

    private static long Now => DateTimeOffset.UtcNow.ToUnixTimeSeconds();

    public async Task<JsonObject?> GetTableAsync(TableName name, CancellationToken cancel) =>
        await StateFile.ReadAsync(_store, TablePath(name), cancel) is StateFile file ? Member(file, "Table") : null;

    public async Task<bool> TryCreateTableAsync(TableName name, JsonObject input, CancellationToken cancel)
    {
        await TryWriteAsync(
            $"{DatabaseFolder(name)}database.json",
            "Database",
            new() { ["Name"] = name.Database, ["CreateTime"] = Now },
            null,
            cancel
        );
        return await TryWriteAsync(TablePath(name), "Table", AsTable(name, input, Now, version: 0), null, cancel);
    }

    public async Task<bool> TryUpdateTableAsync(
        TableName name,
        JsonObject input,
        string versionId,
        CancellationToken cancel
    )
    {
        if (
            await StateFile.ReadAsync(_store, TablePath(name), cancel) is not StateFile file
            || file.Content.TextAt("Table", "VersionId") != versionId
        )
            return false;
        JsonObject table = AsTable(
            name,
            input,
            file.Content.NumberAt("Table", "CreateTime") ?? Now,
            long.Parse(versionId) + 1
        );
        return await TryWriteAsync(file.Path, "Table", table, file.Version, cancel);
    }

    public async Task DeleteTableAsync(TableName name, CancellationToken cancel)
    {
        // The table goes last, so that a new one of its name never inherits a partition.
        await _store.DeleteAsync(
            await _store
                .ListAsync(PartitionFolder(name), recurse: false, cancel)
                .Select(found => found.Path)
                .ToListAsync(cancel),
            cancel
        );
        while (await _store.ReadAsync(TablePath(name), cancel) is Document document)
            await _store.DeleteIfUnchangedAsync(TablePath(name), document.Version, cancel);
    }

    public async IAsyncEnumerable<JsonObject> ListTablesAsync(
        string? database,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        string[] databases = database is null ? Below(_folder) : [DatabaseFolder(new(database, ""))];
        foreach (string table in databases.SelectMany(Below))
        {
            if (await StateFile.ReadAsync(_store, $"{table}/table.json", cancel) is StateFile file)
                yield return Member(file, "Table");
        }

        static string[] Below(string folder) => Directory.Exists(folder) ? Directory.GetDirectories(folder) : [];
    }

    /// <summary>
    /// Unless the database says otherwise, that is a warehouse beside the catalog, laid out as Spark's is.
    /// </summary>
    public async Task<string?> GetDatabaseLocationAsync(string database, CancellationToken cancel) =>
        (
            await StateFile.ReadAsync(_store, $"{DatabaseFolder(new(database, ""))}database.json", cancel)
        )?.Content.TextAt("Database", "LocationUri")
        ?? $"{StorePath.FolderOf(_folder[..^1])}gluelet-warehouse/{database}.db/";

    public async IAsyncEnumerable<JsonObject> ListPartitionsAsync(
        TableName name,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        foreach (
            StoredObject found in await _store
                .ListAsync(PartitionFolder(name), recurse: false, cancel)
                .ToListAsync(cancel)
        )
        {
            if (await StateFile.ReadAsync(_store, found.Path, cancel) is StateFile file)
                yield return Member(file, "Partition");
        }
    }

    public async Task<int> CreatePartitionsAsync(
        TableName name,
        IReadOnlyList<JsonObject> inputs,
        CancellationToken cancel
    )
    {
        if (!File.Exists(TablePath(name)))
            throw new GlueletException(
                $"Table {Printable.Escape(name.ToString())} is not in the catalog at {Printable.Escape(_folder)}."
            );
        NewDocument DocumentOf(JsonObject input) =>
            new(
                PartitionPath(name, input.TextsAt("Values")),
                StateFile.BytesOf(new() { ["Partition"] = AsPartition(name, input, Now) })
            );
        return (await _store.TryCreateAllAsync([.. inputs.Select(DocumentOf)], cancel)).Count(isCreated => isCreated);
    }

    public async Task UpdatePartitionsAsync(TableName name, IReadOnlyList<JsonObject> inputs, CancellationToken cancel)
    {
        foreach (JsonObject input in inputs)
        {
            while (
                await StateFile.ReadAsync(_store, PartitionPath(name, input.TextsAt("Values")), cancel)
                    is StateFile file
            )
            {
                JsonObject partition = AsPartition(
                    name,
                    input,
                    file.Content.NumberAt("Partition", "CreationTime") ?? Now
                );
                if (await TryWriteAsync(file.Path, "Partition", partition, file.Version, cancel))
                    break;
            }
        }
    }

    public async Task DeletePartitionsAsync(
        TableName name,
        IReadOnlyList<IReadOnlyList<string>> values,
        CancellationToken cancel
    )
    {
        // Only a conditional delete takes turns with an update, which would otherwise bring the partition back.
        foreach (string path in values.Select(each => PartitionPath(name, each)))
        {
            while (await _store.ReadAsync(path, cancel) is Document document)
                await _store.DeleteIfUnchangedAsync(path, document.Version, cancel);
        }
    }

    private static JsonObject Member(StateFile file, string name) =>
        file.As(content => content[name]?.DeepClone() as JsonObject ?? throw new FormatException($"it has no {name}"));

    private static JsonObject AsTable(TableName name, JsonObject input, long created, long version)
    {
        JsonObject table = input.DeepClone().AsObject();
        table["Name"] = name.Table;
        table["DatabaseName"] = name.Database;
        table["CreateTime"] = created;
        table["UpdateTime"] = Now;
        table["VersionId"] = version.ToString();
        return table;
    }

    private static JsonObject AsPartition(TableName name, JsonObject input, long created)
    {
        JsonObject partition = input.DeepClone().AsObject();
        partition["DatabaseName"] = name.Database;
        partition["TableName"] = name.Table;
        partition["CreationTime"] = created;
        return partition;
    }

    private async Task<bool> TryWriteAsync(
        string path,
        string member,
        JsonObject value,
        string? expectedVersion,
        CancellationToken cancel
    ) => await StateFile.TryWriteAsync(_store, path, new() { [member] = value }, expectedVersion, cancel) is not null;

    private string DatabaseFolder(TableName name) => $"{_folder}{StateFile.EscapeName(name.Database)}/";

    private string TablePath(TableName name) => $"{DatabaseFolder(name)}{StateFile.EscapeName(name.Table)}/table.json";

    private string PartitionFolder(TableName name) => $"{StorePath.FolderOf(TablePath(name))}partitions/";

    private string PartitionPath(TableName name, IReadOnlyList<string> values) =>
        $"{PartitionFolder(name)}{StateFile.Digest(values.ToJsonArray().ToText())}.json";
}
