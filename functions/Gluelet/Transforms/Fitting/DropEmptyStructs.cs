using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Transforms.Fitting;

/// <summary>Removes the structs that earlier transforms left with no fields. SQL has no such type.</summary>
internal sealed class DropEmptyStructs() : ColumnTransform(label: "")
{
    /// <summary>Rows need a column to be counted by.</summary>
    public override Column Apply(Column rows, BatchWork work) =>
        Pruned(rows)
        ?? rows.WithMembers([new(work.Context.Records.RescuedColumn, Column.Nulls(DataType.Untyped, rows.Length))]);

    private static Column? Pruned(Column column) =>
        column.Type switch
        {
            StructType => column.Members().SelectMany(Pruned).ToArray() is [_, ..] members
                ? column.WithMembers(members)
                : null,
            ArrayType or MapType => Pruned(column.Elements) is Column elements ? column.WithElements(elements) : null,
            _ => column,
        };

    private static NamedColumn[] Pruned(NamedColumn member) =>
        Pruned(member.Column) is Column kept ? [member with { Column = kept }] : [];
}
