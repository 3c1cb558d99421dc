using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;

namespace Gluelet.Tests.Jobs;

/// <summary>
/// Works the JSON Schema of job files out of the parser, by giving it wrong names and values and reading its refusals.
/// GLUELET_UPDATE_SCHEMA=1 writes the result to docs/, with descriptions from the manual's tables.
/// </summary>
public class JobSchemaTests
{
    private const string Nonsense = "?!";

    private static readonly string s_docs = Repository.Root + "docs/";

    /// <summary>Other sources than files, each with the least that it needs.</summary>
    private static readonly string[] s_otherSources =
    [
        "{'database':'d','table_name':'t'}",
        "{'connection_type':'kinesis','connection_options':{'streamName':'s'}}",
    ];

    /// <summary>Values for the options that some transform requires.</summary>
    private static readonly JsonObject s_required = Parse(
        "{'paths':['a'],'path':'a','old_name':'a','new_name':'b','mappings':[['a','b']],'specs':[['a','make_cols']],'schema':'a int','jsonPath':'$.a','alias':'b','query':'FROM input'}"
    );

    [Fact]
    public void The_JSON_Schema_has_the_names_and_values_that_the_parser_takes()
    {
        JsonObject schema = Describe([Job()], [], "jobs");
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", "A Gluelet job");
        schema["required"] = new JsonArray("source", "target");
        schema["properties"]["source"] = Side(
            "source",
            [.. s_otherSources.Select(source => Job("source", Parse(source)))],
            "jobs",
            "sources",
            "options",
            "streams"
        );
        schema["properties"]["target"] = Side("target", [], "jobs", "targets", "delta");
        schema["properties"]["transforms"] = new JsonObject { ["type"] = "array", ["items"] = Transform() };

        if (Environment.GetEnvironmentVariable("GLUELET_UPDATE_SCHEMA") == "1")
            File.WriteAllText(s_docs + "job.schema.json", schema.ToText(indented: true) + "\n");
        Assert.True(
            JsonNode.DeepEquals(
                WithoutDescriptions(schema.ToText()),
                WithoutDescriptions(File.ReadAllText(s_docs + "job.schema.json"))
            ),
            "docs/job.schema.json is out of date. Run this test with GLUELET_UPDATE_SCHEMA=1"
        );
    }

    private static JsonObject Parse(string json) => JsonText.ParseObject(json.Replace('\'', '"'));

    private static JsonNode WithoutDescriptions(string schema) =>
        JsonNode.Parse(Regex.Replace(schema, """(?<="description": ?)"([^"\\]|\\.)*["]""", "0"));

    private static JsonObject Job(string key = "name", JsonNode value = null) =>
        With(
            Parse("{'source':{'connection_options':{'paths':['in']}},'target':{'connection_options':{'path':'out'}}}"),
            [key],
            value ?? "job"
        );

    private static JsonObject With(JsonObject job, string[] path, JsonNode value)
    {
        JsonNode copy = job.DeepClone(),
            parent = copy;
        foreach (string step in path[..^1])
            parent = parent is JsonArray list ? list[0] : parent[step] ??= new JsonObject();
        parent[path[^1]] = value?.DeepClone();
        return copy.AsObject();
    }

    private static InvalidJobException Refusal(JsonObject job) =>
        Record.Exception(() => JobFile.Parse(job, "/jobs/", "job")) as InvalidJobException;

    private static string[] Choices(string refusal) => refusal.Split("It takes ")[1].Split(", ");

    private static JsonObject Side(string side, JsonObject[] others, params string[] pages)
    {
        string[] formats = Choices(Refusal(With(Job(), [side, "format"], Nonsense)).Message);
        JsonObject[] jobs = [.. formats.Select(format => With(Job(), [side, "format"], format))];
        JsonObject schema = Describe([Job(), .. others], [side], pages);
        schema["properties"]["connection_options"] = Describe(
            [.. jobs, .. others],
            [side, "connection_options"],
            pages
        );
        schema["allOf"] = jobs.Zip(formats, (job, format) =>
                Where(
                    "format",
                    format,
                    new()
                    {
                        ["properties"] = new JsonObject
                        {
                            ["format_options"] = Describe(
                                [job],
                                [side, "format_options"],
                                side == "source" && format == "json" ? ["options", .. pages] : pages[1..]
                            ),
                        },
                    }
                )
            )
            .ToJsonArray();
        return schema;
    }

    private static JsonObject Transform()
    {
        string[] types = Choices(
            Refusal(Job("transforms", new JsonArray(new JsonObject { ["type"] = Nonsense }))).Message
        );
        return new()
        {
            ["type"] = "object",
            ["required"] = new JsonArray("type"),
            ["properties"] = new JsonObject { ["type"] = new JsonObject { ["enum"] = types.ToJsonArray() } },
            ["allOf"] = types
                .Select(type => Where("type", type, Describe([JobWith(type)], ["transforms", "0"], "transforms")))
                .ToJsonArray(),
        };

        static JsonObject JobWith(string type)
        {
            JsonObject job = With(
                Job("transforms", new JsonArray(s_required.DeepClone())),
                ["transforms", "0", "type"],
                type
            );
            if (Refusal(job) is not InvalidJobException unknown)
                return job;
            foreach (string name in s_required.Select(option => option.Key).Except(unknown.KnownOptions))
                job["transforms"][0].AsObject().Remove(name);
            Assert.Null(Refusal(job));
            return job;
        }
    }

    private static JsonObject Where(string key, string value, JsonObject then) =>
        new()
        {
            ["if"] = new JsonObject
            {
                ["properties"] = new JsonObject { [key] = new JsonObject { ["const"] = value } },
                ["required"] = new JsonArray(key),
            },
            ["then"] = then,
        };

    private static JsonObject Describe(JsonObject[] jobs, string[] place, params string[] pages)
    {
        JsonObject properties = [];
        foreach (JsonObject job in jobs)
        {
            foreach (
                string name in (Refusal(With(job, [.. place, Nonsense], 0))?.KnownOptions ?? []).Where(name =>
                    !properties.ContainsKey(name)
                )
            )
                properties[name] =
                    name == "type"
                        ? new JsonObject()
                        : Option(
                            Refusal(With(job, [.. place, name], Nonsense))?.Message ?? "",
                            Meaning(name, pages, place is ["target", ..])
                        );
        }
        Assert.NotEmpty(properties);
        // Names ignore case, which a schema cannot say. This one is spelt both ways in Glue's and Spark's own docs.
        if ((properties["multiline"] ?? properties["multiLine"]) is JsonNode multiline)
            (properties["multiline"], properties["multiLine"]) = (multiline.DeepClone(), multiline.DeepClone());
        return new()
        {
            ["type"] = "object",
            ["properties"] = properties,
            ["additionalProperties"] = false,
        };
    }

    /// <summary>Any value may also be text, since that is how Glue scripts and variables give them.</summary>
    private static JsonObject Option(string refusal, string meaning)
    {
        JsonObject option = meaning is null ? [] : new() { ["description"] = meaning };
        if (refusal.Contains("expected true or false"))
            option["type"] = new JsonArray("boolean", "string");
        else if (refusal.Contains("expected a whole number"))
            option["type"] = new JsonArray("integer", "string", "object");
        else if (refusal.Contains("unknown value"))
            option["examples"] = Choices(refusal).ToJsonArray();
        return option;
    }

    private static string Meaning(string name, string[] pages, bool isTarget) =>
        pages
            .Select(page => $"{s_docs}{page}.md")
            .Where(File.Exists)
            .SelectMany(page =>
                File.ReadLines(page)
                    .SkipWhile(line =>
                        isTarget && page.EndsWith("jobs.md", StringComparison.Ordinal) && line != "## Target"
                    )
            )
            .Select(line => line.Split(" | "))
            .Where(cells => cells.Length > 1 && cells[0].Contains($"`{name}`"))
            .Select(cells => Regex.Replace(cells[^1].Trim('|', ' '), @"\[([^\]]+)\]\([^)]+\)", "$1"))
            .FirstOrDefault();
}
