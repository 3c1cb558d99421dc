using System.Diagnostics;

namespace Gluelet.Benchmarks;

/// <summary>Times the native <c>gluelet</c>, from the start of its process to the end.</summary>
internal static class Native
{
    public const int Rounds = 3;

    public static string Output { get; } = Workloads.Folder + "gluelet";

    public static async Task<(double Seconds, long PeakBytes)> RunAsync(
        string[] arguments,
        Dictionary<string, string> settings = null
    )
    {
        var clock = Stopwatch.StartNew();
        using var process = Programs.Start(Programs.Cli, arguments, settings);
        var exit = process.WaitForExitAsync();
        long peak = 0;
        // The system keeps the high-water mark only while the process lives.
        while (arguments.Contains("--memory") && await Task.WhenAny(exit, Task.Delay(10)) != exit)
            peak = Math.Max(peak, PeakOf(process));
        await exit;
        return process.ExitCode == 0
            ? (clock.Elapsed.TotalSeconds, peak)
            : throw new InvalidOperationException(await process.StandardError.ReadToEndAsync());
    }

    public static Task<(double Seconds, long PeakBytes)> ConvertAsync(string source, params string[] flags) =>
        RunAsync(["convert", source, Workloads.Cleared(Output), .. flags]);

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
}
