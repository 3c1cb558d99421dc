using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Execution;
using static Gluelet.Aws.ServiceErrorException;

namespace Gluelet.Aws.Glue;

internal sealed class GlueCatalog(JsonClient client) : ICatalog
{
    private static CallSubject SubjectOf(TableName table) =>
        new(
            $"Glue table {table}",
            "the catalog, the database and the table, and in Lake Formation if that governs them"
        );

    private Task<ServiceReply> CallAsync(
        string operation,
        TableName table,
        JsonObject request,
        string[] answers,
        CancellationToken cancel
    ) => client.CallAsync(operation, SubjectOf(table), request, answers, cancel);

    private static readonly BatchCall s_create = new("BatchCreatePartition", "PartitionInputList", 100, AlreadyExists);
    private static readonly BatchCall s_update = new("BatchUpdatePartition", "Entries", 100, NotFound);
    private static readonly BatchCall s_delete = new("BatchDeletePartition", "PartitionsToDelete", 25, NotFound);

    public async Task<JsonObject?> GetTableAsync(TableName name, CancellationToken cancel) =>
        (
            await CallAsync(
                "GetTable",
                name,
                new() { ["DatabaseName"] = name.Database, ["Name"] = name.Table },
                [NotFound],
                cancel
            )
        )
            .Body["Table"]
            ?.DeepClone()
            .AsObject();

    public async Task<bool> TryCreateTableAsync(TableName name, JsonObject input, CancellationToken cancel)
    {
        JsonObject request = new() { ["DatabaseName"] = name.Database, ["TableInput"] = input.DeepClone() };
        ServiceReply reply = await CallAsync("CreateTable", name, request, [AlreadyExists, NotFound], cancel);
        if (reply.Error?.Code == NotFound)
        {
            await CallAsync(
                "CreateDatabase",
                name,
                new() { ["DatabaseInput"] = new JsonObject { ["Name"] = name.Database } },
                [AlreadyExists],
                cancel
            );
            reply = await CallAsync("CreateTable", name, request, [AlreadyExists], cancel);
        }

        return reply.Error is null;
    }

    public async Task<bool> TryUpdateTableAsync(
        TableName name,
        JsonObject input,
        string versionId,
        CancellationToken cancel
    )
    {
        // Archived versions count against a quota, and a table that follows its data changes often.
        JsonObject request = new()
        {
            ["DatabaseName"] = name.Database,
            ["TableInput"] = input.DeepClone(),
            ["VersionId"] = versionId,
            ["SkipArchive"] = true,
        };
        return (await CallAsync("UpdateTable", name, request, [ConcurrentModification, NotFound], cancel)).Error
            is null;
    }

    public Task DeleteTableAsync(TableName name, CancellationToken cancel) =>
        CallAsync(
            "DeleteTable",
            name,
            new() { ["DatabaseName"] = name.Database, ["Name"] = name.Table },
            [NotFound],
            cancel
        );

    public IAsyncEnumerable<JsonObject> ListTablesAsync(string? database, CancellationToken cancel) =>
        database is null
            ? ListAsync("GetDatabases", "DatabaseList", new("*", "*"), [], cancel)
                .SelectMany(found => ListTablesAsync(found.TextAt("Name") ?? "", cancel))
            : ListAsync("GetTables", "TableList", new(database, "*"), new() { ["DatabaseName"] = database }, cancel);

    public async Task<string?> GetDatabaseLocationAsync(string database, CancellationToken cancel) =>
        (
            await CallAsync("GetDatabase", new(database, "*"), new() { ["Name"] = database }, [NotFound], cancel)
        ).Body.TextAt("Database", "LocationUri");

    public IAsyncEnumerable<JsonObject> ListPartitionsAsync(TableName name, CancellationToken cancel) =>
        ListAsync("GetPartitions", "Partitions", name, About(name), cancel);

    public Task<int> CreatePartitionsAsync(
        TableName name,
        IReadOnlyList<JsonObject> inputs,
        CancellationToken cancel
    ) => CallInBatchesAsync(s_create, name, inputs, input => input.DeepClone(), cancel);

    public Task UpdatePartitionsAsync(TableName name, IReadOnlyList<JsonObject> inputs, CancellationToken cancel) =>
        CallInBatchesAsync(
            s_update,
            name,
            inputs,
            input => new JsonObject
            {
                ["PartitionValueList"] = input["Values"]!.DeepClone(),
                ["PartitionInput"] = input.DeepClone(),
            },
            cancel
        );

    public Task DeletePartitionsAsync(
        TableName name,
        IReadOnlyList<IReadOnlyList<string>> values,
        CancellationToken cancel
    ) =>
        CallInBatchesAsync(
            s_delete,
            name,
            [.. values.Select(one => new JsonObject { ["Values"] = one.ToJsonArray() })],
            partition => partition.DeepClone(),
            cancel
        );

    private static JsonObject About(TableName name) =>
        new() { ["DatabaseName"] = name.Database, ["TableName"] = name.Table };

    private async IAsyncEnumerable<JsonObject> ListAsync(
        string operation,
        string itemsField,
        TableName name,
        JsonObject request,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        while (true)
        {
            JsonObject page = (await CallAsync(operation, name, request, [NotFound], cancel)).Body;
            foreach (JsonNode item in page.ItemsAt(itemsField))
                yield return item.DeepClone().AsObject();
            if (page.TextAt("NextToken") is not { Length: > 0 } token)
                yield break;
            request["NextToken"] = token;
        }
    }

    /// <returns>The number of partitions that were changed.</returns>
    private async Task<int> CallInBatchesAsync(
        BatchCall call,
        TableName name,
        IReadOnlyList<JsonObject> partitions,
        Func<JsonObject, JsonNode> toItem,
        CancellationToken cancel
    ) =>
        (
            await Concurrently.MapAsync([.. partitions.Chunk(call.MaxItems)], batch =>
                CallSplittingAsync(call, name, batch, toItem, cancel)
            )
        ).Sum();

    /// <summary>Each partition repeats the table's columns, and Glue also limits a request's size.</summary>
    private async Task<int> CallSplittingAsync(
        BatchCall call,
        TableName name,
        JsonObject[] batch,
        Func<JsonObject, JsonNode> toItem,
        CancellationToken cancel
    )
    {
        try
        {
            return await CallBatchAsync(call, name, batch, toItem, cancel);
        }
        catch (GlueletException refused)
            when (batch.Length > 1 && refused.InnerException is ServiceErrorException { IsTooLarge: true })
        {
            int half = batch.Length / 2;
            return await CallSplittingAsync(call, name, batch[..half], toItem, cancel)
                + await CallSplittingAsync(call, name, batch[half..], toItem, cancel);
        }
    }

    /// <summary>
    /// A batch succeeds as a whole and lists the items that failed. Those that may yet succeed are sent again.
    /// </summary>
    private async Task<int> CallBatchAsync(
        BatchCall call,
        TableName name,
        JsonObject[] batch,
        Func<JsonObject, JsonNode> toItem,
        CancellationToken cancel
    )
    {
        int changed = batch.Length;
        for (int attempts = 1; ; attempts++)
        {
            JsonObject request = About(name);
            request[call.ItemsField] = batch.Select(toItem).ToJsonArray();
            List<JsonObject> again = [];
            foreach (
                JsonNode failure in (await CallAsync(call.Operation, name, request, [], cancel)).Body.ItemsAt("Errors")
            )
            {
                string[] values = [.. failure.TextsAt("PartitionValues"), .. failure.TextsAt("PartitionValueList")];
                ServiceErrorException error = new(
                    failure.TextAt("ErrorDetail", "ErrorCode") ?? "an error",
                    $"partition {Printable.Excerpt(string.Join('/', values))}: "
                        + $"{failure.TextAt("ErrorDetail", "ErrorMessage")}"
                );
                if (error.Code == call.HarmlessError)
                    changed--;
                else if (
                    error.IsPassing
                    && attempts < Retries.MaxAttempts
                    && Array.Find(batch, one => one.TextsAt("Values").SequenceEqual(values)) is JsonObject partition
                )
                    again.Add(partition);
                else
                    throw error.Explain(JsonService.Glue, call.Operation, SubjectOf(name));
            }

            if (again.Count == 0)
                return changed;
            batch = [.. again];
            await Retries.PauseAsync(attempts, cancel);
        }
    }

    private sealed record BatchCall(string Operation, string ItemsField, int MaxItems, string HarmlessError);
}
