using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Definition;

internal static partial class JobFile
{
    private const int MaxCatalogNameBytes = 255;

    private static Target ParseTarget(
        OptionSet section,
        string baseFolder,
        List<string> warnings,
        JobEnvironment? environment,
        CatalogKind usualCatalog
    )
    {
        AcceptGlueArguments(section);
        OptionSet connection = section.Node("table_name") is null
                ? RequiredSection(section, "connection_options")
                : section.Section("connection_options"),
            additional = section.Section("additional_options");
        OptionSet[] places = [section, connection, additional];
        OptionSet For(string name) => Giving(name, places);

        TableName? table = ParseTableName(section);
        CatalogKind? catalog = ParseCatalog(section);
        (string folder, bool isManaged) =
            connection.NonEmptyText("path") is not null
                ? (connection.Parsed("path", path => ParseTargetFolder(path, baseFolder))!, false)
            : table is null || environment is null ? throw connection.Missing("path")
            : Task.Run(() =>
                    ManagedLocation.FindAsync(
                        table,
                        catalog ?? usualCatalog,
                        environment.Catalogs(catalog ?? usualCatalog),
                        environment.Store
                    )
                )
                .GetAwaiter()
                .GetResult();
        if (catalog is not null && connection.Node("path") is not null && catalog != CatalogKinds.For(folder))
            throw section.Wrong(
                "catalog",
                "a target on S3 is registered in Glue, and one on disk in the local catalog. Leave it out"
            );
        OptionSet formatOptions = TargetFormatOptions(section, connection, warnings);
        string[] keys = ParseColumnNames(For("partitionKeys"), "partitionKeys", table);
        FileRules files = ParseFileRules(name => Giving(name, [.. places, formatOptions]), table, keys);
        Target target = new(
            folder,
            keys,
            TargetFormats.Parse(section.NonEmptyText("format") ?? "parquet", formatOptions, forTable: table is not null)
        )
        {
            Files = files,
            Table = table,
            IsManaged = isManaged,
            Mode = section.Choice(
                "mode",
                SaveMode.Append,
                ("append", SaveMode.Append),
                ("overwrite", SaveMode.Overwrite),
                ("ignore", SaveMode.Ignore),
                ("errorifexists", SaveMode.ErrorIfExists),
                ("error", SaveMode.ErrorIfExists)
            ),
            OverwritesDynamically = For("partitionOverwriteMode")
                .Choice("partitionOverwriteMode", false, ("static", false), ("dynamic", true)),
            Evolution = For("schemaEvolutionMode")
                .Choice(
                    "schemaEvolutionMode",
                    SchemaEvolution.AddNewColumns,
                    ("addNewColumns", SchemaEvolution.AddNewColumns),
                    ("rescue", SchemaEvolution.Rescue),
                    ("fail", SchemaEvolution.Fail),
                    ("failOnNewColumns", SchemaEvolution.Fail)
                ),
            UpdatesCatalog = For("enableUpdateCatalog").Flag("enableUpdateCatalog") ?? true,
            KeepsCatalogColumns = For("updateBehavior")
                .Choice("updateBehavior", false, ("UPDATE_IN_DATABASE", false), ("LOG", true)),
        };
        if (TableFormats.Named(section.Text("format")) is ILoggedTableFormat logged)
        {
            target = target with { TableFormat = logged };
            target = target with
            {
                PartitionKeys = [.. target.PartitionKeys.Select(target.Names.NameFor)],
                Files = files with { RepartitionColumns = [.. files.RepartitionColumns.Select(target.Names.NameFor)] },
            };
            target = logged.Configure(target, name => Giving(name, [.. places, formatOptions]));
        }
        foreach (OptionSet place in (OptionSet[])[.. places, formatOptions])
            place.RejectUnknown();
        return target;
    }

    public static string ParseTargetFolder(string path, string baseFolder)
    {
        string folder = StorePath.ResolveFolder(path, baseFolder);
        if (
            StorePath.IsS3(folder)
            && folder[StorePath.S3Scheme.Length..^1].Split('/').Any(name => name is "" or "." or "..")
        )
            throw new FormatException(
                $"Athena cannot read a location with '//', '.' or '..' in it, found '{Printable.Excerpt(folder)}'"
            );
        return !StorePath.IsS3(folder) && File.Exists(folder[..^1])
            ? throw new FormatException($"{Printable.Escape(folder[..^1])} is a file, and a target is a folder")
            : folder;
    }

    /// <summary>Glue scripts give the codec beside the path.</summary>
    private static OptionSet TargetFormatOptions(OptionSet section, OptionSet connection, List<string> warnings)
    {
        OptionSet given = section.Section("format_options");
        if (Giving("compression", [given, connection]) == given)
            return given;
        JsonObject merged =
        [
            .. (section.Node("format_options") as JsonObject ?? [])
                .Where(option => option.Value is not null)
                .Select(option => KeyValuePair.Create(option.Key, option.Value?.DeepClone())),
        ];
        merged["compression"] = connection.Text("compression");
        return new(merged, "target.format_options", warnings);
    }

    private static TableName? ParseTableName(OptionSet section) =>
        (section.Parsed("database", ParseCatalogName), section.Parsed("table_name", ParseCatalogName)) switch
        {
            (string database, string table) => new(database, table),
            (null, null) => null,
            (null, _) => throw section.Missing("database"),
            _ => throw section.Missing("table_name"),
        };

    public static string ParseCatalogName(string name) =>
        Encoding.UTF8.GetByteCount(name) is > 0 and <= MaxCatalogNameBytes
        && name.All(c => c == '-' || ColumnNames.IsWordCharacter(c))
            ? name.ToLowerInvariant()
            : throw new FormatException(
                $"expected 1 to {MaxCatalogNameBytes} letters, digits, underscores or hyphens, found '{Printable.Excerpt(name)}'"
            );
}
