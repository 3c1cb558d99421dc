using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads a job's <c>target</c>.</summary>
/// <param name="environment">Its catalog is asked, and the call blocks, only for a target that has no path.</param>
/// <param name="usualCatalog">Where a target that has no path is looked for, unless it says.</param>
internal sealed class TargetSection(string baseFolder, JobEnvironment? environment, CatalogKind usualCatalog)
{
    public const string WideningMode = "addNewColumnsWithTypeWidening";

    /// <summary>
    /// These may stand in the target, its <c>connection_options</c> or its <c>additional_options</c>.
    /// </summary>
    private static readonly OptionGroup s_ofTable = new();
    private static readonly Option<string[]> s_partitionKeys = s_ofTable.Texts("partitionKeys");
    private static readonly Option<bool> s_overwritesDynamically = s_ofTable.Choice(
        "partitionOverwriteMode",
        false,
        ("static", false),
        ("dynamic", true)
    );
    private static readonly Option<Evolution> s_evolution = s_ofTable.Choice<Evolution>(
        "schemaEvolutionMode",
        new(SchemaEvolution.AddNewColumns),
        ("addNewColumns", new(SchemaEvolution.AddNewColumns)),
        (WideningMode, new(SchemaEvolution.AddNewColumns, WidensTypes: true)),
        ("rescue", new(SchemaEvolution.Rescue)),
        ("fail", new(SchemaEvolution.Fail)),
        ("failOnNewColumns", new(SchemaEvolution.Fail))
    );
    private static readonly Option<bool> s_updatesCatalog = s_ofTable.Flag("enableUpdateCatalog", true);
    private static readonly Option<bool> s_keepsCatalogColumns = s_ofTable.Choice(
        "updateBehavior",
        false,
        ("UPDATE_IN_DATABASE", false),
        ("LOG", true)
    );

    private static readonly OptionGroup s_inSection = new(GlueArguments.Declared, GlueArguments.OfTable);
    private static readonly Option<string?> s_connectionType = s_inSection.OneOf(
        "connection_type",
        ["s3", "file", .. DatabaseSection.ConnectionTypes]
    );
    private static readonly Option<JobFormat> s_format = JobFormat.Declare(
        s_inSection,
        JobFormat.Writable,
        FileFormats.Parquet
    );
    private static readonly Option<JsonNode?> s_additional = s_inSection.Section("additional_options");
    private static readonly Option<SaveMode> s_mode = s_inSection.Choice(
        "mode",
        SaveMode.Append,
        ("append", SaveMode.Append),
        ("overwrite", SaveMode.Overwrite),
        ("ignore", SaveMode.Ignore),
        ("errorifexists", SaveMode.ErrorIfExists),
        ("error", SaveMode.ErrorIfExists)
    );

    /// <summary>Glue scripts give the codec beside the path. The format reads it.</summary>
    private static readonly OptionGroup s_inConnection = new OptionGroup().Checking(group => group.Text("compression"));
    private static readonly Option<string?> s_path = s_inConnection.NonEmptyText("path");

    /// <summary>What the caller reads out of the same object.</summary>
    public OptionGroup Besides { get; init; } = new();

    public static OptionGroup InSection(JobFormat format) => new(s_inSection, InAdditional(format));

    public static OptionGroup InConnection(JobFormat format) => new(s_inConnection, InAdditional(format));

    public static OptionGroup InFormatOptions(JobFormat format) => new(format.Files.TargetOptions, Anywhere(format));

    public static string ParseFolder(string path, string baseFolder)
    {
        string folder = StorePath.ResolveFolder(path, baseFolder);
        if (!StorePath.IsS3(folder))
            return File.Exists(folder[..^1])
                ? throw new FormatException($"{Printable.Escape(folder[..^1])} is a file, and a target is a folder")
                : folder;
        if (folder[StorePath.S3Scheme.Length..^1].Split('/').Any(name => name is "" or "." or ".."))
            throw new FormatException(
                $"Athena cannot read a location with '//', '.' or '..' in it, found '{Printable.Excerpt(folder)}'"
            );
        return folder;
    }

    public Target Parse(OptionSet section)
    {
        if (section.Get(s_connectionType) is string type && DatabaseSection.IsDatabase(type))
            return ParseDatabase(type, section);
        JobFormat format = section.Get(s_format);
        section.Accept(InSection(format), Besides);
        TableName? table = GlueArguments.TableNameOf(section);
        if (table is null && !section.Has(GlueArguments.Connection))
            throw section.Missing(GlueArguments.Connection);
        OptionSet connection = section.Section(GlueArguments.Connection).Accept(InConnection(format));
        OptionSet additional = section.Section(s_additional).Accept(InAdditional(format));
        OptionSet formatOptions = section.Section(GlueArguments.FormatOptions).Accept(InFormatOptions(format));
        OptionSet options = section.And(connection, additional, formatOptions);

        (string folder, bool isManaged) = Locate(section, connection, table);
        ITargetFormat files = format.Files.CreateTarget(formatOptions.And(connection), forTable: table is not null);
        Target target = new(folder, [], files)
        {
            TableFormat = format.Table ?? TableFormats.Plain,
            Table = table,
            IsManaged = isManaged,
            PartitionPaths = options.Get(s_partitionKeys),
            Mode = section.Get(s_mode),
            OverwritesDynamically = options.Get(s_overwritesDynamically),
            Evolution = options.Get(s_evolution).OfColumns,
            WidensTypes = options.Get(s_evolution).WidensTypes,
            UpdatesCatalog = options.Get(s_updatesCatalog),
            KeepsCatalogColumns = options.Get(s_keepsCatalogColumns),
        };
        if (target.WidensTypes && (files.ExactReader is null || target.KeepsCatalogColumns || !target.UpdatesCatalog))
            throw options.Wrong(
                s_evolution,
                "only a table whose files state their types is widened, and only by a job that may update the catalog"
            );
        target = target with { PartitionKeys = options.Get(s_partitionKeys, target.ColumnsFor) };
        target = target with { Files = FileRulesOptions.From(options, target) };
        return format.Table?.Configure(target, options) ?? target;
    }

    private static OptionGroup InAdditional(JobFormat format) => new(s_ofTable, Anywhere(format));

    private static OptionGroup Anywhere(JobFormat format) =>
        new(FileRulesOptions.Declared, format.Table?.TargetOptions ?? new());

    private Target ParseDatabase(string type, OptionSet section)
    {
        (IDatabases databases, OptionSet connection) = DatabaseSection.Open(
            section,
            environment,
            s_format,
            s_additional,
            s_partitionKeys
        );
        Evolution evolution = section
            .Accept(s_inSection, Besides, new OptionGroup().With(s_evolution))
            .Get(s_evolution);
        if (evolution.WidensTypes)
            throw section.Wrong(s_evolution, "Gluelet changes no column's type in a database. Use addNewColumns");
        return databases.ParseTarget(type, connection, baseFolder, environment!.Secrets) with
        {
            Mode = section.Get(s_mode),
            Evolution = evolution.OfColumns,
        };
    }

    private (string Folder, bool IsManaged) Locate(OptionSet section, OptionSet connection, TableName? table)
    {
        CatalogKind? catalog = section.Get(GlueArguments.Catalog);
        if (connection.Get(s_path, path => path is null ? null : ParseFolder(path, baseFolder)) is string folder)
        {
            if (catalog is not null && catalog != CatalogKinds.For(folder))
                throw section.Wrong(
                    GlueArguments.Catalog,
                    "a target on S3 is registered in Glue, and one on disk in the local catalog. Leave it out"
                );
            return (folder, IsManaged: false);
        }

        if (table is null || environment is null)
            throw connection.Missing(s_path);
        CatalogKind kind = catalog ?? usualCatalog;
        if (environment.OnlyChecksJobs)
            return (ManagedLocation.StandInFor(table, kind), IsManaged: true);
        ICatalog tables = environment.Catalogs(kind);
        return Task.Run(() => ManagedLocation.FindAsync(table, kind, tables, environment.Store))
            .GetAwaiter()
            .GetResult();
    }

    private sealed record Evolution(SchemaEvolution OfColumns, bool WidensTypes = false);
}
