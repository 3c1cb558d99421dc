using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace Gluelet.IntegrationTests;

public sealed class PackageTests
{
    [Fact]
    public void The_package_is_within_Lambdas_limits()
    {
        var package = Path.GetDirectoryName(Programs.Bootstrap);
        using MemoryStream zipped = new();
        ZipFile.CreateFromDirectory(package, zipped);
        using ZipArchive archive = new(zipped);

        Assert.Contains(archive.Entries, entry => entry.FullName == "bootstrap");
        Assert.Contains(archive.Entries, entry => entry.Name.StartsWith("libduckdb.", StringComparison.Ordinal));
        Assert.Contains(archive.Entries, entry => entry.Name.StartsWith("libe_sqlite3.", StringComparison.Ordinal));
        Assert.InRange(zipped.Length, 1, 50_000_000);
        Assert.InRange(archive.Entries.Sum(entry => entry.Length), 1, 250_000_000);
    }

    [Fact]
    public async Task Both_native_programs_scan_with_the_widest_vectors_that_Lambda_has()
    {
        int bits = RuntimeInformation.OSArchitecture == Architecture.X64 ? 256 : 128;
        foreach (string program in new[] { Programs.Cli, Programs.Bootstrap })
            Assert.Contains(
                $"SIMD reader: {bits}-bit vectors",
                (await Programs.RunAsync(program, ["--version"])).Output
            );
    }

    [Fact]
    public void A_deploy_with_no_build_can_upload_only_the_package()
    {
        string template = File.ReadAllText(Programs.Root + "template.yaml");
        Assert.Equal("dist/lambda/", Assert.Single(Regex.Matches(template, "CodeUri: (.*)")).Groups[1].Value);
        Assert.Equal(
            Regex.Count(template, "BuildMethod: makefile"),
            Regex.Count(template, @"ProjectRootDirectory: \./\n")
        );
    }

    [Theory]
    [InlineData("x86_64", null, "--runtime linux-x64")]
    [InlineData("arm64", null, "--runtime linux-arm64")]
    [InlineData("arm64", "linux-arm64", "--runtime linux-arm64")]
    [InlineData("arm64", "linux-x64", "Architecture needs linux-arm64")]
    [InlineData("x86_64", "linux-arm64", "Architecture needs linux-x64")]
    public async Task Sam_build_compiles_for_the_stacks_architecture_or_fails(
        string stack,
        string? runtime,
        string said
    )
    {
        string template = File.ReadAllText(Programs.Root + "template.yaml");
        Assert.Equal(
            Regex.Count(template, "BuildMethod: makefile"),
            Regex.Count(template, @"ContextPath: !Sub infra/\$\{Architecture}")
        );

        Outcome plan = await Programs.RunAsync(
            "make",
            ["--dry-run", "--always-make", "--makefile", $"infra/{stack}/Makefile", "build-IngestFunction"],
            new Dictionary<string, string>
            {
                ["ARTIFACTS_DIR"] = "out",
                ["RUNTIME"] = runtime,
                ["MAKEFLAGS"] = null,
            }
        );

        Assert.Contains(said, plan.ExitCode == 0 ? plan.Output : plan.Errors);
        Assert.Equal(plan.ExitCode == 0, plan.Output.Contains("infra/package-jobs"));
    }

    /// <summary>Calls make as SAM's makefile builder does. Its dry run prints the commands.</summary>
    [Fact]
    public async Task Sam_build_compiles_once_for_each_processor_and_each_change()
    {
        using TempFolder copy = new();
        copy.Write("Makefile", File.ReadAllText(Programs.Root + "Makefile"));
        copy.Write("global.json", "");
        var source = copy.Write("functions/Program.cs", "");
        async Task<string> PlanAsync(string function, string runtime = null) =>
            (
                await Programs.RunAsync(
                    "make",
                    ["--dry-run", $"build-{function}"],
                    new Dictionary<string, string>
                    {
                        ["ARTIFACTS_DIR"] = "out",
                        ["RUNTIME"] = runtime,
                        ["MAKEFLAGS"] = null,
                    },
                    copy.Path
                )
            ).Output;

        Assert.Matches(
            "dotnet publish .*--runtime linux-x64 (.*\n)+touch artifacts/native/lambda/linux-x64.built",
            await PlanAsync("IngestFunction")
        );
        var built = copy.Write("artifacts/native/lambda/linux-x64.built", "");
        var second = await PlanAsync("ScheduleFunction");
        Assert.DoesNotContain("dotnet", second);
        Assert.Contains("cp -R dist/lambda/. \"out\"", second);
        Assert.Contains("--runtime linux-arm64", await PlanAsync("IngestFunction", "linux-arm64"));

        File.SetLastWriteTimeUtc(source, File.GetLastWriteTimeUtc(built).AddSeconds(2));
        Assert.Contains("dotnet publish", await PlanAsync("IngestFunction"));
    }
}
