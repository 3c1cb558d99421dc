using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Files;
using Gluelet.Sources.Table;
using Gluelet.Tables;

namespace Gluelet.Jobs.Definition;

/// <summary>
/// Reads Glue's <c>from_catalog</c>. The options are checked in full once the table's format is known.
/// </summary>
/// <param name="given">The options of <c>additional_options</c> and <c>format_options</c>.</param>
internal sealed class TableSourceSection(OptionSet section, OptionSet given, SourceContext context)
{
    private const string OptionsPath = "source.additional_options";

    public static OptionGroup Declared { get; } = new(GlueArguments.OfTable, PredicateOptions.Declared);

    private static readonly Option<JsonNode?> s_additional = Declared.Section("additional_options");

    private static readonly OptionGroup s_ofFiles = new OptionGroup(
        SelectionOptions.OfFilters,
        SelectionOptions.OfGlueListing,
        GroupingOptions.Declared,
        PredicateOptions.Declared
    ).With(RecordOptions.BadRecordsOption);

    public static Source Parse(OptionSet section, SourceContext context)
    {
        if (context.Simplification is not null)
            throw context.Simplification.Misplaced;
        TableName name = new(section.Require(GlueArguments.Database), section.Require(GlueArguments.Table));
        if (section.Has(GlueArguments.Connection) || section.Has(SourceSection.Format))
            throw section.Wrong(
                GlueArguments.Table,
                "the table gives the paths and the format. "
                    + "Leave out connection_options and format, and put options in additional_options"
            );
        CatalogKind targetKind = context.TargetFolder is string target
            ? CatalogKinds.For(target)
            : context.Environment?.UsualCatalog ?? CatalogKind.Local;
        CatalogKind kind = section.Get(GlueArguments.Catalog) ?? targetKind;
        if (context.Target?.Table == name && targetKind == kind)
            throw section.Wrong(
                GlueArguments.Table,
                "it is also the target, so the job would read its own output or replace its input. "
                    + "Choose another target"
            );

        OptionSet given = section.Section(s_additional).And(section.Section(GlueArguments.FormatOptions));
        TableSourceSection source = new(section, given, context);
        source.RefuseContradictions();
        return GroupingOptions.Around(new TableSource(name, kind, source.Resolve), given);
    }

    /// <summary>An option that is given twice can be checked before the table is looked up.</summary>
    private void RefuseContradictions()
    {
        given.ToJson();
        PredicateOptions.TextsOf(section.And(given));
    }

    private ISource Resolve(CatalogTable table, List<Partition> partitions) =>
        TableFormats.Describing(table) is ILoggedTableFormat format
            ? SnapshotOf(table, format)
            : FilesOf(table, partitions);

    private SnapshotSource SnapshotOf(CatalogTable table, ILoggedTableFormat format)
    {
        string folder = format.FolderOf(table)
            ?? throw new InvalidJobException($"the source table {table} has no location on S3 or on disk");
        OptionSet options = new OptionSet(given.ToJson(), OptionsPath, []).Accept(SnapshotSourceSection.Declared);
        return SnapshotSourceSection.Open(format, folder, section.And(options), context);
    }

    private FileSource FilesOf(CatalogTable table, List<Partition> partitions)
    {
        CatalogFileFormat stored = new(table);
        OptionSet options = new(stored.OptionsWith(given.ToJson()), OptionsPath, []);
        options.Accept(s_ofFiles, stored.SourceOptions);
        TableObjects objects = new(
            table,
            partitions,
            PredicateOptions.Parse(section.And(given), table.KeySchema),
            SelectionOptions.Filter([], options),
            SelectionOptions.Recurses(options) ?? true
        );
        if (objects.Roots.FirstOrDefault(context.OverlapsTarget) is string overlapping)
            throw section.Wrong(GlueArguments.Table, context.ReadsOwnTarget(overlapping));
        context.RefuseMisplacedBadRecords(options, objects);
        return new(objects, new FolderColumnsFormat(stored.Create(options, context.BaseFolder), objects));
    }
}
