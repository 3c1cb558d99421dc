using System.Text.Json.Nodes;
using Gluelet.Tests.Sql;

namespace Gluelet.Tests.Upkeep;

/// <summary>A table <c>shop.orders</c> that gets a commit for each object.</summary>
public abstract class UpkeepBench : SqlBench
{
    private int _objects;

    /// <summary>More members of the job's target, each with a comma before it.</summary>
    private protected string Target { get; set; } = "";

    private protected string Source { get; set; } = "{}";

    private protected string[] Files => DuckDb.DataFiles(Out);

    private protected JsonNode Table =>
        JsonNode.Parse(File.ReadAllText(Folder.Path + ".gluelet/shop/orders/table.json")).At("Table");

    private protected async Task AppendAsync(params string[] objects)
    {
        foreach (string text in objects)
        {
            Folder.Write($"in/{_objects++:000}", text);
            Succeeds(await RunAsync(Source, $$"""{"database": "shop", "table_name": "orders"{{Target}}}"""));
        }
    }

    private protected List<string> Select(string columns = "*") =>
        DuckDb.Rows($"SELECT {columns} FROM {DuckDb.Scan(Out)} ORDER BY id");

    private protected async Task<JsonNode> ReportAsync(params string[] args)
    {
        var run = await GlueletAsync([.. args, "--json"]);
        Succeeds(run);
        return JsonNode.Parse(run.Output);
    }
}
