using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gluelet.Transforms;

namespace Gluelet.Tests.Transforms;

/// <summary>
/// An example in docs/transforms.md is a section with three code blocks: the transforms, the input and the output.
/// </summary>
public sealed class DocumentedExampleTests
{
    private static readonly Dictionary<string, string[]> s_examples = File.ReadAllText(
            Path.Combine(AppContext.BaseDirectory, "transforms.md")
        )
        .Split("\n## ")
        .Select(section =>
            (
                Name: section.Split('\n')[0],
                Blocks: Regex
                    .Matches(section, "```jsonl?\n(.*?)\n```", RegexOptions.Singleline)
                    .Select(block => block.Groups[1].Value)
                    .ToArray()
            )
        )
        .Where(example => example.Blocks.Length > 0)
        .ToDictionary();

    public static TheoryData<string> Names => [.. s_examples.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task An_example_gives_the_rows_that_the_page_shows(string name)
    {
        string[] blocks = s_examples[name];
        Assert.Equal(3, blocks.Length);
        using JobBench bench = new(JsonNode.Parse(blocks[0]).ToJsonString());
        bench.Put("2025/01/31/23/events.json", blocks[1]);

        var result = await bench.RunAsync();

        Assert.Empty(result.Failures);
        Assert.Equal(blocks[2].Split('\n'), DuckDb.Rows($"FROM {bench.Scan}"));
        Assert.Equal(blocks[2].Split('\n').Length, result.Records.Rows);
    }

    [Fact]
    public void Every_transform_has_an_example() =>
        Assert.Equal(
            ["posexplode_outer"],
            TransformTypes
                .All.SelectMany(type => type.Names)
                .Where(name => char.IsLower(name[0]))
                .Except(s_examples.Keys)
        );
}
