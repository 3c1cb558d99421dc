using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Files;
using Gluelet.Sources.Table;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Delta;

namespace Gluelet.Jobs.Definition;

internal static partial class JobFile
{
    private static readonly string[] s_predicates = ["push_down_predicate", "catalogPartitionPredicate"];

    /// <summary>Glue's <c>from_catalog</c>. The options are checked in full once the table's format is known.</summary>
    private static Source ParseTableSource(OptionSet section, TableName name, string baseFolder, Target? target)
    {
        if (section.Node("connection_options", "format") is not null)
            throw section.Wrong(
                "table_name",
                "the table gives the paths and the format. Leave out connection_options and format, and put options in additional_options"
            );
        CatalogKind kind = ParseCatalog(section)
            ?? (target is null ? CatalogKind.Local : CatalogKinds.For(target.Folder));
        if (target?.Table == name && CatalogKinds.For(target.Folder) == kind)
            throw section.Wrong(
                "table_name",
                "it is also the target, so the job would read its own output or replace its input. Choose another target"
            );

        OptionSet[] places = [section, section.Section("additional_options"), section.Section("format_options")];
        JsonObject given = [];
        foreach (
            string key in ((string[])["additional_options", "format_options"])
                .SelectMany(place => section.Node(place) as JsonObject ?? [])
                .Select(option => option.Key)
                .Distinct(StringComparer.OrdinalIgnoreCase)
        )
            given[key] = Giving(key, places[1..]).Node(key)?.DeepClone();
        foreach (string key in s_predicates)
            Giving(key, places).Text(key);
        section.RejectUnknown();

        TableSource table = new(name, kind, Resolve);
        return WithGrouping(new(table), key => Giving(key, places[1..]));

        ISource Resolve(CatalogTable found, List<Partition> partitions)
        {
            if (TableFormats.Describing(found) is ILoggedTableFormat logged)
            {
                OptionSet own = new(given, "source.additional_options", []);
                string folder = logged.FolderOf(found)
                    ?? throw new InvalidJobException($"the source table {found} has no location on S3 or on disk");
                Source snapshot = SnapshotSourceOf(
                    logged,
                    folder,
                    key => s_predicates.Contains(key) && section.Node(key) is not null ? section : own,
                    target
                );
                own.RejectUnknown();
                return snapshot.Input;
            }
            CatalogFileFormat stored = new(found);
            OptionSet options = new(stored.OptionsWith(given), "source.additional_options", []);
            Func<IReadOnlyList<string?>, bool>[] tests =
            [
                .. s_predicates.Select(key =>
                    Giving(key, places).Parsed(key, text => PartitionPredicate.Parse(text, found.KeySchema))
                    ?? (_ => true)
                ),
            ];
            options.Node(s_predicates);
            TableObjects objects = new(
                found,
                partitions,
                values => tests.All(test => test(values)),
                ParseFilters([], _ => options),
                ParseRecurse(_ => options) ?? true
            );
            if (
                target is not null
                && objects.Roots.FirstOrDefault(root => RealFolders.Overlap(root, target.Folder)) is string overlapping
            )
                throw section.Wrong("table_name", ReadsOwnTarget(overlapping, target.Folder));
            RefuseMisplacedBadRecords(options, objects, baseFolder, target?.Folder);
            AcceptListingOptions(options, _ => options);
            ISourceFormat format = new FolderColumnsFormat(stored.Create(options, baseFolder), objects);
            Source files = WithGrouping(new(new FileSource(objects, format)), _ => options);
            options.RejectUnknown();
            return files.Input;
        }
    }

    /// <summary>The catalog of a target that has no path: Glue if that is where the source is.</summary>
    private static CatalogKind UsualCatalog(OptionSet source, string baseFolder, JobEnvironment? environment)
    {
        OptionSet connection = source.Section("connection_options");
        string? path = connection.Texts("paths", "path").FirstOrDefault();
        return ParseCatalog(source)
            ?? environment?.UsualCatalog
            ?? CatalogKinds.For(
                path is null
                    ? baseFolder
                    : ParseEach(connection, "paths", [path], text => StorePath.Resolve(text, baseFolder))[0]
            );
    }

    private static CatalogKind? ParseCatalog(OptionSet section) =>
        section.Choice<CatalogKind?>("catalog", null, ("local", CatalogKind.Local), ("glue", CatalogKind.Glue));
}
