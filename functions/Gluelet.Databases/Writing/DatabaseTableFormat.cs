using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Databases.Access;
using Gluelet.Execution;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Databases.Writing;

/// <summary>A job's table in a database.</summary>
internal sealed class DatabaseTableFormat(AccessOptions access, TargetOptions options, ISecrets? secrets) : ITableFormat
{
    /// <summary>Where only a Glue connection tells the database, names must suit any.</summary>
    private readonly ColumnNames _names = access.Dialect?.Names
        ?? ColumnNames.By(key => Connector.Dialects.Aggregate(key, (name, dialect) => dialect.Names.NameFor(name)));

    public bool HasFiles => false;

    public ColumnNames NamesFor(TableLayout layout) => _names;

    public bool TellsTimestampsApart(TableLayout layout) => false;

    public async Task<TableState> LocateAsync(TableState state, StateAccess stateAccess)
    {
        bool writes = stateAccess is StateAccess.Write;
        Database database = await access.ResolveAsync(secrets, mayCreate: writes, state.Cancel);
        TableState located = state with
        {
            Store = new StateStore(state.Store, database, options.Table.In(database.Dialect), state.Folder),
        };
        DatabaseTable table = new(located, options);
        await Concurrently.OnOwnThreadAsync(() => table.Prepare(writes), state.Cancel);
        return located with { SearchForLoss = table.SearchForLossAsync };
    }

    public ITable Open(TableState state, TableLayout layout) => new DatabaseTable(state, options);

    public IRecordedChange ReadChange(JsonObject record, string folder) => new RecordedChange([]);

    public Task<RepairResult> RepairAsync(TableState state, CatalogTable entry) =>
        throw new NotSupportedException("No catalog lists such a table.");
}
