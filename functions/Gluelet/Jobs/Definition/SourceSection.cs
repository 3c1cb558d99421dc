using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads a job's <c>source</c>, by handing it to the reader of its kind.</summary>
internal static class SourceSection
{
    private const string Kinesis = "kinesis";

    /// <summary>What every kind of source takes.</summary>
    public static OptionGroup Declared { get; } = new(GlueArguments.Declared);

    public static Option<JobFormat> Format { get; } = JobFormat.Declare(Declared, JobFormat.All, FileFormats.Json);

    private static readonly Option<string?> s_connectionType = Declared.OneOf(
        "connection_type",
        ["s3", "file", Kinesis, .. DatabaseSection.ConnectionTypes]
    );

    public static Source Parse(OptionSet section, SourceContext context)
    {
        if (section.Get(s_connectionType) is Kinesis)
            return context.Target is null
                ? throw section.Wrong(s_connectionType, "only a job that the stream function runs can read Kinesis")
                : StreamSourceSection.Parse(section.Accept(Declared), context);
        if (section.Get(s_connectionType) is string type && DatabaseSection.IsDatabase(type))
        {
            (IDatabases databases, OptionSet options) = DatabaseSection.Open(section, context.Environment, Format);
            section.Accept(Declared);
            return new(databases.ParseSource(type, options, context.BaseFolder));
        }

        if (section.Has(GlueArguments.Database) || section.Has(GlueArguments.Table))
            return TableSourceSection.Parse(section.Accept(Declared, TableSourceSection.Declared), context);

        section.Accept(Declared, GlueArguments.OfTable);
        OptionSet connection = section.RequireSection(GlueArguments.Connection);
        OptionSet formatOptions = section.Section(GlueArguments.FormatOptions);
        JobFormat format = section.Get(Format);
        return format.Table is ILoggedTableFormat table
            ? SnapshotSourceSection.Parse(table, connection, formatOptions, context)
            : FileSourceSection.Parse(format.Files, connection, formatOptions, context);
    }

    /// <summary>
    /// A source that a caller spelt: it has no variables, and its paths start at the working folder. Call
    /// <see cref="ISource.PrepareAsync"/> before it is listed or read.
    /// </summary>
    public static Source Parse(JsonObject source, List<string> warnings, JobEnvironment? environment = null)
    {
        OptionSet section = new(JobFileVariables.Expand(JobFileVariables.Quote(source)), "source", warnings);
        return Parse(section, new(StorePath.WorkingFolder, Target: null) { Environment = environment });
    }

    /// <summary>
    /// Spells a source as a job file would. A folder is read whole, and a glob says for itself how deep it goes.
    /// </summary>
    /// <param name="options">Must ignore case.</param>
    public static JsonObject Spell(string[] paths, string? format, JsonObject options)
    {
        bool hasGlob = paths.Any(path => Glob.IndexOfWildcard(path) >= 0 && !Path.Exists(path));
        if (!hasGlob && !options.ContainsKey("recursiveFileLookup"))
            options.TryAdd("recurse", true);
        return new()
        {
            ["connection_options"] = new JsonObject { ["paths"] = paths.ToJsonArray() },
            ["format"] = format ?? JobFormat.Guess(paths[0]),
            ["format_options"] = options,
        };
    }

    /// <summary>The catalog of a target that has no path: Glue if that is where the source is.</summary>
    public static CatalogKind UsualCatalog(OptionSet section, string baseFolder, JobEnvironment? environment)
    {
        if ((section.Get(GlueArguments.Catalog) ?? environment?.UsualCatalog) is CatalogKind chosen)
            return chosen;
        OptionSet connection = section.Section(GlueArguments.Connection);
        string[] paths = SelectionOptions.PathsOf(connection, path => StorePath.Resolve(path, baseFolder));
        return CatalogKinds.For(paths.FirstOrDefault() ?? baseFolder);
    }
}
