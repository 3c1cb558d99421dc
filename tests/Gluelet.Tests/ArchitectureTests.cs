using System.Text.RegularExpressions;

namespace Gluelet.Tests;

public class ArchitectureTests
{
    [Fact]
    public void A_folder_uses_only_those_below_it_in_the_manual()
    {
        List<string> layers =
        [
            .. Regex
                .Matches(
                    File.ReadAllText(Repository.Root + "docs/architecture.md").Split("| Folder |")[1].Split("\n\n")[0],
                    @"\n\| `(\w+)`"
                )
                .Select(row => row.Groups[1].Value),
        ];
        Assert.Equal(
            layers.Order(),
            Directory.GetDirectories(Repository.Root + "functions/Gluelet").Select(Path.GetFileName).Order()
        );
        Assert.Empty(
            from layer in layers
            from file in Directory.GetFiles(
                $"{Repository.Root}functions/Gluelet/{layer}",
                "*.cs",
                SearchOption.AllDirectories
            )
            from used in Regex.Matches(File.ReadAllText(file), @"using (?:static )?Gluelet\.(\w+)")
            where layers.IndexOf(used.Groups[1].Value) < layers.IndexOf(layer)
            select $"{file} uses {used.Groups[1].Value}"
        );
    }

    [Theory]
    [InlineData("Delta")]
    [InlineData("Hive")]
    public void Only_the_registry_names_a_table_format(string format) =>
        Assert.Equal(
            ["TableFormats.cs"],
            from file in Directory.GetFiles(Repository.Root + "functions", "*.cs", SearchOption.AllDirectories)
            where !file.Contains($"/Tables/{format}/")
            where Regex.IsMatch(File.ReadAllText(file), $@"Tables\.{format}\b|\b{format}\.[A-Z]")
            select Path.GetFileName(file)
        );

    [Fact]
    public void Every_link_in_the_manual_leads_somewhere() =>
        Assert.Empty(
            from page in Directory.GetFiles(Repository.Root + "docs", "*.md").Append(Repository.Root + "README.md")
            from link in Regex.Matches(File.ReadAllText(page), @"\]\((?!https:)([^)#]*)#?([^)]*)\)")
            let target = link.Groups[1].Length == 0
                ? page
                : Path.Combine(Path.GetDirectoryName(page), link.Groups[1].Value)
            where !Path.Exists(target) || (link.Groups[2].Length > 0 && !Anchors(target).Contains(link.Groups[2].Value))
            select $"{Path.GetFileName(page)}: {link.Value}"
        );

    private static IEnumerable<string> Anchors(string page) =>
        File.ReadLines(page)
            .Where(line => line.StartsWith('#'))
            .Select(heading =>
                Regex.Replace(heading.TrimStart('#', ' ').ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-')
            );
}
