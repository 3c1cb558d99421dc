using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Types;

namespace Gluelet.Transforms.Steps;

/// <summary>
/// As in Glue, it drops the fields that have no type. One that a schema declares stays, however empty.
/// </summary>
internal sealed class DropNullFields(string label) : ColumnTransform(label)
{
    public override FieldRoute? Follow(FieldRoute field, TransformContext context) => field;

    public override Column Apply(Column rows, BatchWork work) =>
        rows.WithMembers([
            .. rows.Members().SelectMany(member => work.Context.IsPartitionKey(member.Name) ? [member] : Typed(member)),
        ]);

    private static NamedColumn[] Typed(NamedColumn member) =>
        Typed(member.Column) is Column typed ? [member with { Column = typed }] : [];

    private static Column? Typed(Column column) =>
        column.Type switch
        {
            StructType => column.Members().SelectMany(Typed).ToArray() is [_, ..] members
                ? column.WithMembers(members)
                : null,
            ArrayType or MapType => Typed(column.Elements) is Column elements ? column.WithElements(elements) : null,
            _ => column.Type.IsUntyped ? null : column,
        };
}
