namespace Gluelet.IntegrationTests.Support;

/// <summary>What Glue, or Athena after it, refuses and moto accepts.</summary>
internal static class StrictGlue
{
    private static readonly Dictionary<string, int> s_batchLimits = new()
    {
        ["PartitionInputList"] = 100,
        ["Entries"] = 100,
        ["PartitionsToDelete"] = 25,
    };
    private static readonly Dictionary<string, string> s_pagedFields = new()
    {
        ["GetPartitions"] = "Partitions",
        ["GetTables"] = "TableList",
        ["GetDatabases"] = "DatabaseList",
    };
    private static readonly string[] s_readOnlyFields =
    [
        "DatabaseName",
        "CreateTime",
        "UpdateTime",
        "CreatedBy",
        "CatalogId",
        "VersionId",
        "IsRegisteredWithLakeFormation",
    ];

    public static async Task<Reply> CallAsync(Request request, Func<string, JsonNode, Task<Reply>> moto)
    {
        var (call, body) = (request.GlueCall, request.Json);
        var name = body.TextAt("TableName") ?? body.TextAt("TableInput", "Name");
        var table = name is null
            ? null
            : JsonNode.Parse(
                (
                    await moto(
                        "GetTable",
                        new JsonObject { ["DatabaseName"] = body.TextAt("DatabaseName"), ["Name"] = name }
                    )
                ).Body
            )["Table"];
        if (Faults(request, body, table).FirstOrDefault() is string fault)
            return Reply.GlueError("InvalidInputException", fault);
        if (call == "UpdateTable" && table is not null && body.TextAt("VersionId") != table.TextAt("VersionId"))
            return Reply.GlueError("ConcurrentModificationException");
        var reply = await moto(call, body);
        if (!s_pagedFields.TryGetValue(call, out var items) || reply.Status != 200)
            return reply;

        var start = (int)(body.NumberAt("NextToken") ?? 0);
        var rest = JsonNode.Parse(reply.Body).ItemsAt(items).Skip(start).ToList();
        JsonObject page = new()
        {
            [items] = rest.Take(StrictAws.PageSize).Select(partition => partition.DeepClone()).ToJsonArray(),
        };
        if (rest.Count > StrictAws.PageSize)
            page["NextToken"] = $"{start + StrictAws.PageSize}";
        return Reply.Of(200, page.ToJsonString());
    }

    private static IEnumerable<string> Faults(Request request, JsonNode body, JsonNode table)
    {
        if (request.Header("Content-Type") != "application/x-amz-json-1.1")
            yield return "wrong content type";
        foreach (var (field, limit) in s_batchLimits.Where(batch => body.ItemsAt(batch.Key).Count() > batch.Value))
            yield return $"{field} holds more than {limit} items";
        foreach (var values in body.ItemsAt("PartitionInputList").Select(partition => partition.TextsAt("Values")))
        {
            if (table is not null && values.Length != table.ItemsAt("PartitionKeys").Count())
                yield return "the values do not match the partition keys";
            if (values.Any(value => value.Length is 0 or > 1024))
                yield return "a partition value is empty or too long";
        }

        if (body["TableInput"] is not JsonObject input)
            yield break;
        foreach (var field in s_readOnlyFields.Where(input.ContainsKey))
            yield return $"TableInput has no field {field}";
        if (input["PartitionKeys"] is null)
            yield return "PartitionKeys is missing";
        var columns = input.ItemsAt("StorageDescriptor", "Columns").Concat(input.ItemsAt("PartitionKeys")).ToList();
        var names = columns.Select(column => column.TextAt("Name")).ToList();
        if (names.Distinct().Count() < names.Count)
            yield return "duplicate columns";
        if (names.Append(input.TextAt("Name")).Any(name => name.Any(char.IsUpper)))
            yield return "a name is not lower case";
        if (columns.Any(column => column.TextAt("Type").Contains("<>") || column.TextAt("Type").Contains(' ')))
            yield return "a type is not in Hive's spelling";
    }
}
