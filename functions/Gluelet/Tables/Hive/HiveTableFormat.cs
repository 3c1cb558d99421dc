using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Types;

namespace Gluelet.Tables.Hive;

/// <summary>A table that is whatever its folder holds, with a <c>key=value</c> folder for each partition.</summary>
internal sealed class HiveTableFormat : ITableFormat
{
    public ColumnNames NamesFor(TableLayout layout) => layout.Name is null ? ColumnNames.Verbatim : ColumnNames.Catalog;

    public bool TellsTimestampsApart(TableLayout layout) => layout.Name is null;

    public void RequirePublishable(StagedFile file, TableLayout layout)
    {
        if (layout.Registered is not null)
            Readability.RequireLocation(file.Folder);
    }

    public ITable Open(TableState state, TableLayout layout) => new HiveTable(state, layout);

    public IRecordedChange ReadChange(JsonObject record, string folder) => new HiveChange(record, folder);

    public Task<RepairResult> RepairAsync(TableState state, CatalogTable entry) =>
        entry.PartitionKeys.Any()
            ? PartitionRepair.RunAsync(state, entry)
            : throw new InvalidJobException($"the table {entry} has no partition keys, so there is nothing to repair");

    public Task BeforeDropAsync(TableState state, CatalogTable entry) => TableRestorer.RememberAsync(state, entry);
}
