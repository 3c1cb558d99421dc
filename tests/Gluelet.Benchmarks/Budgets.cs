namespace Gluelet.Benchmarks;

/// <summary>The peak memory of large and awkward inputs.</summary>
internal static class Budgets
{
    public static async Task MeasureAsync()
    {
        string flat = Workloads.PathOf("flat"),
            nested = Workloads.PathOf("nested");
        var tenfold = Workloads.Cached("tenfold.json", output => Workloads.Write("flat", 10 * Workloads.Bytes, output));
        var sparse = Workloads.Cached("sparse.json", output => Workloads.Write("sparse", 15_000_000, output, days: 1));
        var document = Workloads.Cached("document.json", output =>
        {
            using StreamWriter writer = new(output);
            writer.Write("{\"Records\":[");
            foreach (var line in Enumerable.Range(0, 4).SelectMany(_ => File.ReadLines(nested)))
                writer.Write(line + ",");
            writer.Write("{\"day\":\"2026-05-01\"}]}");
        });

        Console.WriteLine("| Input | `--memory` | Time | Peak memory |\n|---|---|---|---|");
        await MeasureAsync("256 MB, flat", 128, flat, "day");
        await MeasureAsync("2.56 GB, flat", 128, tenfold, "day");
        await MeasureAsync("One document of 1 GB", 128, document, "day", "--json-path", "$.Records[*]");
        await MeasureAsync("256 MB into 4,000 partitions", 128, flat, "day,depot");
        await MeasureAsync("The same", 512, flat, "day,depot");
        await MeasureAsync("15 MB in 9,000 sparse columns", 256, sparse, "day");
        await MeasureAsync("256 MB, flat, to ORC", 128, flat, "day", "--to", "orc");
        string orc = Workloads.Cleared(Workloads.Folder + "orc");
        Directory.Move(Native.Output, orc);
        await MeasureAsync("That ORC to Parquet", 128, orc, "day", "--from", "orc", "--option", "recurse=true");

        string file = Workloads.Folder + "flat.db";
        File.Delete(file);
        string table =
            $"{{'connection_type': 'sqlite', 'connection_options': {{'url': 'jdbc:sqlite:{file}', "
            + "'dbtable': 'flat'}}";
        await MeasureJobAsync("256 MB, flat, to SQLite", Folder(flat), table);
        await MeasureJobAsync("That table to Parquet", table, Folder(Workloads.Cleared(Native.Output)));

        static string Folder(string path) => $"{{'connection_options': {{'path': '{path}'}}}}";
    }

    private static async Task MeasureJobAsync(string name, string source, string target)
    {
        string job = Workloads.Folder + "job.json";
        File.WriteAllText(job, $"{{'source': {source}, 'target': {target}}}".Replace('\'', '"'));
        Print(name, 128, await Native.RunAsync(["run", job, "--memory", "128"]));
    }

    private static void Print(string name, int megabytes, (double Seconds, long PeakBytes) run) =>
        Console.WriteLine($"| {name} | {megabytes} | {run.Seconds:0.0} s | {run.PeakBytes >> 20} MB |");

    private static async Task MeasureAsync(
        string name,
        int megabytes,
        string source,
        string keys,
        params string[] flags
    )
    {
        var run = await Native.ConvertAsync(source, ["--memory", $"{megabytes}", "--partition-keys", keys, .. flags]);
        Print(name, megabytes, run);
    }
}
