namespace Gluelet.Benchmarks;

/// <summary>Reading and writing ORC, against Spark on the same files.</summary>
internal static class OrcFiles
{
    private static readonly string s_sparks = Workloads.Folder + "spark";

    public static async Task CompareAsync()
    {
        if (!Peers.CanInstall)
        {
            Console.WriteLine("ORC is left out: Spark needs micromamba on the PATH.");
            return;
        }

        Console.WriteLine("| Job | Gluelet | Spark | Ratio |\n|---|---|---|---|");
        foreach (string name in new[] { "flat", "nested" })
        {
            string parquet = Workloads.Folder + $"{name}.parquet";
            Peers.DuckDb($"FROM {Peers.JsonIn(Workloads.PathOf(name))}", "FORMAT parquet", parquet);
            await RaceAsync($"{name}, Parquet to ORC", parquet, "parquet", "orc");

            string orc = Workloads.Cleared(Workloads.Folder + "orc");
            Directory.Move(s_sparks, orc);
            await RaceAsync($"{name}, Spark's ORC to Parquet", orc, "orc", "parquet");
            Conversions.RequireSameRows(name, DuckDb.Scan(Native.Output), DuckDb.Scan(s_sparks));
        }
    }

    private static async Task RaceAsync(string name, string source, string from, string to)
    {
        double theirs = await Peers.PythonAsync("spark", source, from, to);
        double ours = double.PositiveInfinity;
        string[] flags = ["--from", from, "--to", to, "--partition-keys", "day", "--option", "recurse=true"];
        for (var round = 0; round < Native.Rounds; round++)
            ours = Math.Min(ours, (await Native.ConvertAsync(source, flags)).Seconds);
        Console.WriteLine($"| {name} | {ours:0.00} s | {theirs:0.00} s | {theirs / ours:0.0}x |");
    }
}
