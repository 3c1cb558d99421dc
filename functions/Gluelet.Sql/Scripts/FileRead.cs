using System.Text.Json.Nodes;
using Gluelet.Formats;
using Gluelet.Jobs.Definition;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Sql.Scripts;

/// <summary>Files or a database, as Spark's reader names them.</summary>
/// <param name="Options">A job's format options and <c>path</c>, or a database's options. They ignore case.</param>
internal sealed record FileRead(string Format, JsonObject Options)
{
    private static readonly Option<StructType?> s_columns = new OptionGroup().Parsed("columns", SchemaText.Parse);

    public bool IsDatabase => DatabaseSection.IsDatabase(Format);

    /// <summary>The schema given for files that state their own. No job takes one, so the query applies it.</summary>
    public StructType? Columns =>
        FileFormats.Named(Format) is { IsTyped: true }
            ? new OptionSet(new JsonObject { [s_columns.Name] = Options["schema"]?.DeepClone() }, "", []).Get(s_columns)
            : null;

    public static JsonObject NoOptions() => new(new JsonNodeOptions { PropertyNameCaseInsensitive = true });

    public static FileRead Of(string format, string path) => new(format, NoOptions()) { Options = { ["path"] = path } };

    public Source ToSource(List<string> warnings, JobEnvironment environment)
    {
        JsonObject options = Options.DeepClone().AsObject();
        if (IsDatabase)
            return SourceSection.Parse(
                new() { ["connection_type"] = Format, ["connection_options"] = options },
                warnings,
                environment
            );
        options.Remove("path", out JsonNode? paths);
        if (Columns is not null)
            options.Remove("schema");
        if (!options.ContainsKey("recursiveFileLookup"))
            options.TryAdd("recurse", true);
        JsonObject source = new()
        {
            ["format"] = Format,
            ["connection_options"] = new JsonObject { ["path"] = paths },
            ["format_options"] = options,
        };
        return SourceSection.Parse(source, warnings, environment);
    }
}
