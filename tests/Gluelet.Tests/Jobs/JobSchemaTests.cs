using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gluelet.Databases.Access;
using Gluelet.Databases.Reading;
using Gluelet.Databases.Writing;
using Gluelet.Formats;
using Gluelet.Jobs.Definition;
using Gluelet.Options;
using Gluelet.Transforms;

namespace Gluelet.Tests.Jobs;

/// <summary>
/// Writes the JSON Schema of job files from the options' declarations, with descriptions from the manual's tables.
/// GLUELET_UPDATE_SCHEMA=1 saves it in docs/.
/// </summary>
public class JobSchemaTests
{
    private static readonly string s_docs = Repository.Root + "docs/";

    [Fact]
    public void The_JSON_Schema_has_the_options_that_are_declared()
    {
        var schema = Describe(Manual("jobs"), JobFile.Declared);
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", "A Gluelet job");
        schema["required"] = new JsonArray("source");
        schema["oneOf"] = new JsonArray(Requiring("target"), Requiring("targets"));
        schema["properties"]["source"] = Source();
        schema["properties"]["lookups"] = new JsonObject
        {
            ["type"] = "object",
            ["additionalProperties"] = new JsonObject { ["$ref"] = "#/properties/source" },
        };
        schema["properties"]["target"] = Target();
        schema["properties"]["targets"] = new JsonObject
        {
            ["type"] = "array",
            ["minItems"] = 1,
            ["items"] = EachTarget(),
        };
        schema["properties"]["transforms"] = new JsonObject { ["type"] = "array", ["items"] = Transform() };

        if (Environment.GetEnvironmentVariable("GLUELET_UPDATE_SCHEMA") == "1")
            File.WriteAllText(s_docs + "job.schema.json", schema.ToText(indented: true) + "\n");
        var saved = File.ReadAllText(s_docs + "job.schema.json");
        Assert.True(
            JsonNode.DeepEquals(WithoutDescriptions(schema.ToText()), WithoutDescriptions(saved)),
            "docs/job.schema.json is out of date. Run this test with GLUELET_UPDATE_SCHEMA=1"
        );
    }

    private static JsonObject Source()
    {
        var manual = Manual("jobs", "sources", "options", "streams", "delta", "formats", "databases");
        var schema = Describe(manual, SourceSection.Declared, TableSourceSection.Declared);
        schema["properties"]["connection_options"] = Describe(
            manual,
            FileSourceSection.InConnection,
            SnapshotSourceSection.Declared,
            StreamSourceSection.InConnection,
            AccessOptions.Declared,
            SourceOptions.Declared
        );
        schema["allOf"] = ByFormat(format =>
            format.Table is null
                ? Describe(
                    [.. Manual(format.Files == FileFormats.Json ? "options" : "sources"), .. manual],
                    FileSourceSection.InFormatOptions(format.Files)
                )
                : Describe(manual, SnapshotSourceSection.Declared)
        );
        return schema;
    }

    private static JsonObject Target()
    {
        string[] general = [.. Manual("jobs").SkipWhile(line => line != "## Target")];
        var ofFormats = Manual("targets", "delta", "formats");
        string[] manual = [.. general, .. ofFormats, .. Manual("databases")];
        var schema = Describe(manual, [.. JobFormat.Writable.Select(TargetSection.InSection)]);
        schema["properties"]["connection_options"] = Describe(
            manual,
            [.. JobFormat.Writable.Select(TargetSection.InConnection), AccessOptions.Declared, TargetOptions.Declared]
        );
        schema["allOf"] = ByFormat(format => Describe(ofFormats, TargetSection.InFormatOptions(format)));
        return schema;
    }

    private static JsonObject Requiring(string key) => new() { ["required"] = new JsonArray(key) };

    /// <summary>It refers to the parts of <c>target</c>, which are too long to repeat.</summary>
    private static JsonObject EachTarget()
    {
        static JsonObject Same(string path) => new() { ["$ref"] = $"#/properties/{path}" };
        var schema = Target();
        foreach (string name in schema["properties"].AsObject().Select(member => member.Key).ToList())
            schema["properties"][name] = Same($"target/properties/{name}");
        foreach (var option in JobFile.InEachTarget.All)
            schema["properties"][option.Name] = Same(option.Name);
        schema["allOf"] = schema["allOf"].AsArray().Select((_, at) => Same($"target/allOf/{at}")).ToJsonArray();
        return schema;
    }

    private static JsonObject Transform()
    {
        var manual = Manual("transforms", "tables");
        var names = TransformTypes.All.SelectMany(type => type.Names);
        return new()
        {
            ["type"] = "object",
            ["required"] = new JsonArray("type"),
            ["properties"] = new JsonObject { ["type"] = new JsonObject { ["enum"] = names.ToJsonArray() } },
            ["allOf"] = TransformTypes.All.Select(type => Where("type", type.Names, OptionsOf(type))).ToJsonArray(),
        };

        JsonObject OptionsOf(TransformType type)
        {
            var options = Describe(manual, type.Declared, TransformTypes.Declared);
            options["properties"]["type"] = new JsonObject();
            return options;
        }
    }

    private static JsonArray ByFormat(Func<JobFormat, JsonObject> optionsOf) =>
        JobFormat
            .All.Select(format => Where("format", format.Spellings, Having("format_options", optionsOf(format))))
            .ToJsonArray();

    private static JsonObject Having(string key, JsonObject value) =>
        new() { ["properties"] = new JsonObject { [key] = value } };

    private static JsonObject Where(string key, string[] values, JsonObject then)
    {
        var test = Having(key, new() { ["enum"] = values.ToJsonArray() });
        test["required"] = new JsonArray(key);
        return new() { ["if"] = test, ["then"] = then };
    }

    private static JsonObject Describe(string[] manual, params OptionGroup[] groups)
    {
        JsonObject properties = [];
        foreach (var option in groups.SelectMany(group => group.All))
        {
            foreach (var name in option.Names.SelectMany(Spellings))
                properties.TryAdd(name, Describe(option, Meaning(name, manual)));
        }

        return new()
        {
            ["type"] = "object",
            ["properties"] = properties,
            ["additionalProperties"] = false,
        };
    }

    /// <summary>
    /// Names ignore case, which a schema cannot say. Glue's and Spark's own docs spell one both ways.
    /// </summary>
    private static string[] Spellings(string name) =>
        name is "multiline" or "multiLine" ? ["multiline", "multiLine"] : [name];

    /// <summary>Any value may also be text, since that is how Glue scripts and variables give them.</summary>
    private static JsonObject Describe(Option option, string meaning)
    {
        meaning ??= option.HasNoEffect ? "Accepted for Glue's and Spark's scripts. It has no effect" : null;
        JsonObject schema = meaning is null ? [] : new() { ["description"] = meaning };
        if (option.Kind != OptionKind.Other)
            schema["type"] = new JsonArray(option.Kind == OptionKind.Flag ? "boolean" : "integer", "string");
        if (option.Choices.Count > 0)
            schema["examples"] = option.Choices.ToJsonArray();
        return schema;
    }

    private static string[] Manual(params string[] pages) =>
        [.. pages.SelectMany(page => File.ReadLines($"{s_docs}{page}.md"))];

    /// <summary>The last cell of the first row that has the name in its first cell, without links.</summary>
    private static string Meaning(string name, string[] manual) =>
        manual
            .Select(line => line.Split(" | "))
            .Where(cells => cells.Length > 1 && cells[0].Contains($"`{name}`", StringComparison.OrdinalIgnoreCase))
            .Select(cells => Regex.Replace(cells[^1].Trim('|', ' '), @"\[([^\]]+)\]\([^)]+\)", "$1"))
            .FirstOrDefault();

    private static JsonNode WithoutDescriptions(string schema) =>
        JsonNode.Parse(Regex.Replace(schema, """(?<="description": ?)"([^"\\]|\\.)*["]""", "0"));
}
