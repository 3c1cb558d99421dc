using System.IO.Compression;
using System.Text;

namespace Gluelet.Benchmarks;

/// <summary>The jobs beside the main one, each against DuckDB doing the same.</summary>
internal static class Roads
{
    private const string SmallFiles = "'maxRecordsPerFile': 500";

    public static async Task CompareAsync()
    {
        string flat = Workloads.PathOf("flat"),
            nested = Workloads.PathOf("nested");
        string records = $"FROM {Peers.JsonIn(flat)}";
        string csv = Converted(records, "flat.csv", "FORMAT csv");
        string parquet = Converted(records, "flat.parquet", "FORMAT parquet");
        string small = SmallGzipFiles(flat);
        const string Query = "SELECT *, kilos * depot AS load FROM input WHERE depot > 125";
        const string Steps =
            "{'type': 'select', 'paths': ['id', 'day', 'driver.id', 'stops']}, {'type': 'explode', 'path': 'stops', 'alias': 'stop'}, {'type': 'flatten', 'separator': '_'}";

        Console.WriteLine("| Job | Gluelet | DuckDB | Ratio |\n|---|---|---|---|");
        await RaceAsync(
            "5,000 gzip files of 100 records",
            () => RunAsync(small),
            $"FROM {Peers.JsonIn(small + "*.gz")}"
        );
        await RaceAsync(
            "`select`, `explode` and `flatten`",
            () => RunAsync(nested, transforms: Steps),
            $"SELECT id, day, driver.id AS driver_id, COLUMNS(stop.*) AS 'stop_\\0' FROM (SELECT id, day, driver, unnest(stops) AS stop FROM {Peers.JsonIn(nested)})"
        );
        await RaceAsync(
            "A `sql` step",
            () => RunAsync(flat, transforms: $"{{'type': 'sql', 'query': '{Query}'}}"),
            Query.Replace("input", Peers.JsonIn(flat))
        );
        await RaceAsync(
            "CSV in",
            () => RunAsync(csv, "'format': 'csv', 'format_options': {'header': true, 'inferSchema': true}"),
            $"FROM read_csv('{csv}')"
        );
        await RaceAsync("Parquet in", () => RunAsync(parquet, "'format': 'parquet'"), $"FROM '{parquet}'");
        await RaceAsync(
            "JSON out",
            async () => (await Native.ConvertAsync(flat, "--to", "json")).Seconds,
            records,
            "FORMAT json, PER_THREAD_OUTPUT"
        );

        await RunAsync(flat, target: SmallFiles);
        string fragments = Workloads.Cleared(Workloads.Folder + "fragments");
        Directory.Move(Native.Output, fragments);
        await RaceAsync(
            "Compaction of files of 500 rows",
            () => CompactAsync(flat),
            $"FROM '{fragments}/day=*/*.parquet'"
        );
    }

    private static async Task RaceAsync(string name, Func<Task<double>> run, string query, string options = Peers.ByDay)
    {
        double ours = double.PositiveInfinity,
            theirs = ours;
        for (var round = 0; round < Native.Rounds; round++)
        {
            theirs = Math.Min(theirs, Peers.DuckDb(query, options));
            ours = Math.Min(ours, await run());
        }

        Func<string, string> scan = options == Peers.ByDay ? DuckDb.Scan : folder => Peers.JsonIn($"{folder}/*.json");
        Conversions.RequireSameRows(name, scan(Native.Output), scan(Peers.Output));
        Console.WriteLine($"| {name} | {ours:0.00} s | {theirs:0.00} s | {theirs / ours:0.0}x |");
    }

    private static async Task<double> RunAsync(
        string path,
        string source = "",
        string transforms = "",
        string target = ""
    )
    {
        string job = Workloads.Folder + "job.json";
        string output = Workloads.Cleared(Native.Output);
        string text =
            $"{{'source': {{'connection_options': {{'path': '{path}'}}, {source}}}, 'transforms': [{transforms}], "
            + $"'target': {{'connection_options': {{'path': '{output}', 'partitionKeys': ['day']}}, {target}}}}}";
        File.WriteAllText(job, text.Replace('\'', '"'));
        return (await Native.RunAsync(["run", job])).Seconds;
    }

    private static async Task<double> CompactAsync(string source)
    {
        await RunAsync(source, target: SmallFiles);
        return (await Native.RunAsync(["compact", Native.Output])).Seconds;
    }

    private static string Converted(string query, string name, string options)
    {
        if (!File.Exists(Workloads.Folder + name))
            Peers.DuckDb(query, options, Workloads.Folder + name);
        return Workloads.Folder + name;
    }

    private static string SmallGzipFiles(string source)
    {
        string folder = Directory.CreateDirectory(Workloads.Folder + "small").FullName + "/";
        foreach (var (number, lines) in File.ReadLines(source).Chunk(100).Take(5000).Index())
        {
            Workloads.Cached($"small/{number}.json.gz", output =>
            {
                using GZipStream packed = new(output, CompressionLevel.Optimal);
                packed.Write(Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n"));
            });
        }

        return folder;
    }
}
