namespace Gluelet.Benchmarks;

/// <summary>The main job: one large file of JSON to partitioned Parquet.</summary>
internal static class Conversions
{
    public static async Task CompareAsync()
    {
        if (!Peers.CanInstall)
            Console.WriteLine("Polars and Spark are left out: micromamba is not on the PATH.\n");
        Console.WriteLine(
            "| Workload | Gluelet | DuckDB | Polars | Spark | Ratio to the fastest | Output against DuckDB's |"
        );
        Console.WriteLine("|---|---|---|---|---|---|---|");
        foreach (var name in new[] { "flat", "nested", "wide", "flat.gz", "flat.bz2" })
        {
            var source = Workloads.PathOf(name);
            double ours = double.PositiveInfinity,
                duckDb = ours,
                polars = ours,
                spark = ours;
            for (var round = 0; round < Native.Rounds; round++)
            {
                var (readable, unpacking) = Peers.Readable(source);
                duckDb = Math.Min(duckDb, unpacking + Peers.DuckDb($"FROM {Peers.JsonIn(readable)}"));
                if (Peers.CanInstall && IsWorthTiming(polars, duckDb))
                    polars = Math.Min(polars, unpacking + await Peers.PythonAsync("polars", readable));
                if (Peers.CanInstall && IsWorthTiming(spark, duckDb))
                    spark = Math.Min(spark, await Peers.PythonAsync("spark", source));
                ours = Math.Min(ours, (await Native.ConvertAsync(source, "--partition-keys", "day")).Seconds);
            }

            RequireSameRows(name, DuckDb.Scan(Native.Output), DuckDb.Scan(Peers.Output));
            Console.WriteLine(
                $"| {name} | {Show(ours)} | {Show(duckDb)} | {Show(polars)} | {Show(spark)} | "
                    + $"{new[] { duckDb, polars, spark }.Min() / ours:0.0}x | {(double)Size(Native.Output) / Size(Peers.Output):0.00} |"
            );
        }
    }

    /// <summary>Compares every value of every row, whatever the order of rows and fields.</summary>
    public static void RequireSameRows(string name, string ours, string theirs)
    {
        var type = DuckDb.Texts($"SELECT typeof(found) FROM {theirs} found LIMIT 1")[0];
        if (Digest(ours) != Digest(theirs))
            throw new InvalidOperationException($"{name}: the rows differ from DuckDB's");

        string Digest(string scan) =>
            DuckDb.Texts($"SELECT count(*) || ' ' || sum(hash(found::{type})) FROM {scan} found")[0];
    }

    /// <summary>An engine that is far behind is timed once.</summary>
    private static bool IsWorthTiming(double best, double duckDb) => double.IsInfinity(best) || best < 2 * duckDb;

    private static string Show(double seconds) => double.IsInfinity(seconds) ? "" : $"{seconds:0.00} s";

    private static long Size(string table) => DuckDb.DataFiles(table).Sum(file => new FileInfo(file).Length);
}
