using System.Diagnostics;
using DuckDB.NET.Data;

namespace Gluelet.Benchmarks;

/// <summary>The whole job, by the native <c>gluelet</c>.</summary>
internal static class Conversions
{
    private const int Rounds = 3;

    private static readonly string s_ours = Workloads.Folder + "gluelet",
        s_theirs = Workloads.Folder + "duckdb";

    public static async Task CompareAsync()
    {
        Console.WriteLine("| Workload | Gluelet | DuckDB | Ratio | Output against DuckDB's |\n|---|---|---|---|---|");
        foreach (var name in new[] { "flat", "nested", "wide", "flat.gz", "flat.bz2" })
        {
            var source = Workloads.PathOf(name);
            double ours = double.MaxValue,
                theirs = double.MaxValue;
            for (var round = 0; round < Rounds; round++)
            {
                ours = Math.Min(ours, (await ConvertAsync(source, "--partition-keys", "day")).Seconds);
                theirs = Math.Min(theirs, ConvertWithDuckDb(source));
            }

            if (Digest(s_ours) != Digest(s_theirs))
                throw new InvalidOperationException($"{name}: the rows differ from DuckDB's");
            Console.WriteLine(
                $"| {name} | {ours:0.00} s | {theirs:0.00} s | {theirs / ours:0.0}x | "
                    + $"{(double)Size(s_ours) / Size(s_theirs):0.00} |"
            );
        }
    }

    public static async Task UnderBudgetAsync()
    {
        string flat = Workloads.PathOf("flat"),
            nested = Workloads.PathOf("nested");
        var tenfold = Workloads.Cached("tenfold.json", output => Workloads.Write("flat", 10 * Workloads.Bytes, output));
        var document = Workloads.Cached("document.json", output =>
        {
            using StreamWriter writer = new(output);
            writer.Write("{\"Records\":[");
            foreach (var line in Enumerable.Range(0, 4).SelectMany(_ => File.ReadLines(nested)))
                writer.Write(line + ",");
            writer.Write("{\"day\":\"2026-05-01\"}]}");
        });
        Console.WriteLine("| With `--memory 512` | Time | Peak memory |\n|---|---|---|");
        foreach (
            var (name, source, flags) in new[]
            {
                ("256 MB, flat", flat, "day"),
                ("2.56 GB, flat", tenfold, "day"),
                ("One document of 1 GB", document, "day --json-path $.Records[*]"),
                ("256 MB into 4,000 partitions", flat, "day,depot"),
            }
        )
        {
            var (seconds, peak) = await ConvertAsync(
                source,
                ["--memory", "512", "--partition-keys", .. flags.Split(' ')]
            );
            Console.WriteLine($"| {name} | {seconds:0.0} s | {peak >> 20} MB |");
        }
    }

    private static async Task<(double Seconds, long PeakBytes)> ConvertAsync(string source, params string[] flags)
    {
        Clear(s_ours);
        var clock = Stopwatch.StartNew();
        using var process = Programs.Start(Programs.Cli, ["convert", source, s_ours, .. flags]);
        var exit = process.WaitForExitAsync();
        long peak = 0;
        // The system keeps the high-water mark only while the process lives.
        while (flags.Contains("--memory") && await Task.WhenAny(exit, Task.Delay(10)) != exit)
            peak = Math.Max(peak, PeakOf(process));
        await exit;
        return process.ExitCode == 0
            ? (clock.Elapsed.TotalSeconds, peak)
            : throw new InvalidOperationException(await process.StandardError.ReadToEndAsync());
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }

    /// <summary>DuckDB's start is not counted. It reads no bzip2, so lbzip2 goes first.</summary>
    private static double ConvertWithDuckDb(string source)
    {
        Clear(s_theirs);
        using DuckDBConnection connection = new("DataSource=:memory:");
        connection.Open();
        var clock = Stopwatch.StartNew();
        if (source.EndsWith(".bz2", StringComparison.Ordinal))
        {
            using var unpacked = File.Create(Workloads.Folder + "unpacked.json");
            Workloads.Pipe("lbzip2", ["-dc", source], unpacked);
            source = unpacked.Name;
        }

        using var command = connection.CreateCommand();
        command.CommandText =
            $"COPY (FROM read_json('{source}', map_inference_threshold = -1, "
            + $"field_appearance_threshold = 0)) TO '{s_theirs}' (FORMAT parquet, PARTITION_BY (day))";
        command.ExecuteNonQuery();
        return clock.Elapsed.TotalSeconds;
    }

    /// <summary>Every value of every row, whatever the order of rows and fields.</summary>
    private static string Digest(string table)
    {
        var type = DuckDb.Texts($"SELECT typeof(found) FROM {DuckDb.Scan(s_theirs)} found LIMIT 1")[0];
        return DuckDb.Texts($"SELECT count(*) || ' ' || sum(hash(found::{type})) FROM {DuckDb.Scan(table)} found")[0];
    }

    private static long Size(string table) => DuckDb.DataFiles(table).Sum(file => new FileInfo(file).Length);

    private static void Clear(string folder)
    {
        if (Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
    }
}
