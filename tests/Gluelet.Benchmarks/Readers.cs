namespace Gluelet.Benchmarks;

/// <summary><c>gluelet schema</c> on one thread: it decodes every record to Arrow, and writes nothing.</summary>
internal static class Readers
{
    private const int Rounds = 5;

    public static async Task CompareAsync()
    {
        Console.WriteLine("| Workload | SIMD reader | Standard reader | Ratio |\n|---|---|---|---|");
        foreach (var name in new[] { "flat", "nested", "wide", "multibyte" })
        {
            var source = Workloads.PathOf(name);
            double vector = 0,
                standard = 0;
            for (var round = 0; round < Rounds; round++)
            {
                vector = Math.Max(vector, await MegabytesPerSecondAsync(source, "true"));
                standard = Math.Max(standard, await MegabytesPerSecondAsync(source, "false"));
            }

            Console.WriteLine($"| {name} | {vector:0} MB/s | {standard:0} MB/s | {vector / standard:0.0}x |");
        }
    }

    private static async Task<double> MegabytesPerSecondAsync(string source, string isOptimized)
    {
        var (seconds, _) = await Native.RunAsync(
            ["schema", source, "--option", $"optimizePerformance={isOptimized}"],
            new() { ["DOTNET_PROCESSOR_COUNT"] = "1" }
        );
        return new FileInfo(source).Length / seconds / 1e6;
    }
}
