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
    }

    private static async Task MeasureAsync(
        string name,
        int megabytes,
        string source,
        string keys,
        params string[] flags
    )
    {
        var (seconds, peak) = await Native.ConvertAsync(
            source,
            ["--memory", $"{megabytes}", "--partition-keys", keys, .. flags]
        );
        Console.WriteLine($"| {name} | {megabytes} | {seconds:0.0} s | {peak >> 20} MB |");
    }
}
