using System.Diagnostics;
using System.Text;

namespace Gluelet.IntegrationTests.Support;

internal sealed record Outcome(int ExitCode, string Output, string Errors);

/// <summary>Starts the repository's programs. None inherits the AWS settings of whoever runs the tests.</summary>
internal static class Programs
{
    public static TimeSpan Timeout => TimeSpan.FromMinutes(2);

    public static string Root { get; } = FindRoot();

    public static string Bootstrap => Built("dist/lambda/bootstrap");

    public static string Cli => Built("dist/cli/gluelet");

    public static string Python => Root + "infra/python";

    public static Process Start(
        string program,
        IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string> settings = null,
        string folder = null
    )
    {
        ProcessStartInfo start = new(program, arguments)
        {
            WorkingDirectory = folder ?? Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
        };
        foreach (
            var name in start
                .Environment.Keys.Where(name =>
                    name.StartsWith("AWS_", StringComparison.Ordinal) || name == "GLUELET_JOBS"
                )
                .ToList()
        )
            start.Environment.Remove(name);
        start.Environment["AWS_EC2_METADATA_DISABLED"] = "true";
        start.Environment["AWS_CONFIG_FILE"] = start.Environment["AWS_SHARED_CREDENTIALS_FILE"] =
            Root + "artifacts/no-such-file";
        if (program.StartsWith(Root + "dist/", StringComparison.Ordinal))
            start.Environment["HOME"] = start.WorkingDirectory;
        foreach (var (name, value) in settings ?? new Dictionary<string, string>())
            start.Environment[name] = value;
        return Process.Start(start);
    }

    public static async Task<Outcome> RunAsync(
        string program,
        IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string> settings = null,
        string folder = null
    )
    {
        using var process = Start(program, arguments, settings, folder);
        try
        {
            var texts = await Task.WhenAll(
                    process.StandardOutput.ReadToEndAsync(),
                    process.StandardError.ReadToEndAsync()
                )
                .WaitAsync(Timeout);
            await process.WaitForExitAsync();
            return new(process.ExitCode, texts[0], texts[1]);
        }
        finally
        {
            process.Kill();
        }
    }

    private static string Built(string path) =>
        File.Exists(Root + path) ? Root + path : throw new FileNotFoundException($"{path} is missing: run `make dist`");

    private static string FindRoot()
    {
        DirectoryInfo folder = new(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Serverless.sln")))
            folder = folder.Parent;
        return folder.FullName + "/";
    }
}
