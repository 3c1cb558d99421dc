using System.Diagnostics;
using System.Globalization;
using DuckDB.NET.Data;

namespace Gluelet.Benchmarks;

/// <summary>Times the other engines, without their start.</summary>
internal static class Peers
{
    public const string ByDay = "FORMAT parquet, PARTITION_BY (day)";

    public static string Output { get; } = Workloads.Folder + "duckdb";

    /// <summary>Polars and Spark come from conda-forge.</summary>
    public static bool CanInstall { get; } =
        Environment
            .GetEnvironmentVariable("PATH")
            .Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Combine(folder, "micromamba")));

    public static string JsonIn(string path) =>
        $"read_json('{path}', map_inference_threshold = -1, field_appearance_threshold = 0)";

    public static double DuckDb(string query, string options = ByDay, string output = null)
    {
        output ??= Workloads.Cleared(Output);
        using DuckDBConnection connection = new("DataSource=:memory:");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = $"SET preserve_insertion_order = false; COPY ({query}) TO '{output}' ({options})";
        var clock = Stopwatch.StartNew();
        command.ExecuteNonQuery();
        return clock.Elapsed.TotalSeconds;
    }

    /// <param name="engine">polars or spark.</param>
    /// <param name="formats">What Spark reads and writes, if not JSON and Parquet.</param>
    public static async Task<double> PythonAsync(string engine, string source, params string[] formats)
    {
        var run = await Programs.RunAsync(
            Programs.Root + (engine == "spark" ? "infra/engines-python" : "infra/polars-python"),
            [
                Programs.Root + "tests/Gluelet.Benchmarks/peers.py",
                engine,
                source,
                Workloads.Cleared(Workloads.Folder + engine),
                .. formats,
            ]
        );
        return run.ExitCode == 0
            ? double.Parse(run.Output, CultureInfo.InvariantCulture)
            : throw new InvalidOperationException(run.Errors);
    }

    /// <summary>Neither DuckDB nor Polars reads bzip2, so lbzip2 goes first.</summary>
    public static (string Path, double Seconds) Readable(string source)
    {
        if (!source.EndsWith(".bz2", StringComparison.Ordinal))
            return (source, 0);
        var clock = Stopwatch.StartNew();
        using var unpacked = File.Create(Workloads.Folder + "unpacked.json");
        Workloads.Pipe("lbzip2", ["-dc", source], unpacked);
        return (unpacked.Name, clock.Elapsed.TotalSeconds);
    }
}
