using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Sources.Table;

/// <summary>
/// Gives files that carry a schema of their own, as Parquet does, the columns and types of their table.
/// </summary>
internal sealed class TableColumnsFormat(ISourceFormat inner, StructType columns, bool tellsTimestampsApart = false)
    : ISourceFormat
{
    public bool UsesModifiedTime => inner.UsesModifiedTime;

    public bool FitsTable => false;

    public RecordOptions Records => inner.Records;

    public ReadResult Read(ReadRequest request, IRowSink sink) =>
        new TransformChain(inner, [new Projection(columns)]).Read(
            request with
            {
                TableSchema = columns.AsDeclared(),
                Names = ColumnNames.Catalog,
                TellsTimestampsApart = tellsTimestampsApart,
                Evolution = SchemaEvolution.AddNewColumns,
            },
            sink
        );

    private sealed class Projection(StructType columns) : ColumnTransform(label: "")
    {
        private readonly HashSet<string> _names =
        [
            .. columns.Fields.Select(field => ColumnNames.Catalog.Fold(field.Name)),
        ];

        public override Column Apply(Column rows, BatchWork work) =>
            rows.WithMembers(rows.Members().FindAll(member => _names.Contains(ColumnNames.Catalog.Fold(member.Name))));
    }
}
