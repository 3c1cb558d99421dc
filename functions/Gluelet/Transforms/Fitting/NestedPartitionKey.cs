using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Transforms.Fitting;

/// <summary>
/// Copies a struct's field to a column of its own, for a partition key such as <c>meta.source</c>. A top-level key may
/// be spelt just so, and where it has a value, that value counts.
/// </summary>
internal sealed class NestedPartitionKey(FieldPath path) : ColumnTransform("partitionKeys")
{
    public static IEnumerable<ITransform> For(IEnumerable<string> keys) =>
        keys.Select(FieldPath.TryParse)
            .Where(path => path is { Names.Count: > 1, ArrayCount: 0 })
            .Select(path => new NestedPartitionKey(path!));

    /// <summary>A field that the reader leaves unparsed is converted for the copy as it is for itself.</summary>
    public override FieldRoute? Follow(FieldRoute field, TransformContext context) => field;

    public override Column Apply(Column rows, BatchWork work)
    {
        if (Find(rows) is not (Column nested, Place place))
            return rows;
        List<NamedColumn> columns = rows.Members();
        int at = FieldPath.Find(columns, path.Text);
        if (at < 0)
            return rows.WithMembers([NamedColumn.Declared(path.Text, nested), .. columns]);
        Column both = Coalesce(columns[at].Column, Place.Root.Field(rows, columns[at].Name), nested, place, work);
        columns[at] = columns[at] with { Column = both };
        return work.WithRescued(rows.WithMembers(columns));
    }

    /// <summary>
    /// Null unless structs lead to it: with a top-level key of that spelling, anything may be on the way.
    /// </summary>
    private (Column Column, Place Place)? Find(Column rows)
    {
        (Column column, Place place) = (rows, Place.Root);
        foreach (string name in path.Names)
        {
            if (column.Type.IsUntyped)
                break;
            List<NamedColumn> members = column.Type is StructType ? column.Members() : [];
            if (FieldPath.Find(members, name) is not (>= 0 and int at))
                return null;
            (column, place) = (members[at].Column.Within(column), place.Field(column, members[at].Name));
        }
        return (column, place);
    }

    private Column Coalesce(Column own, Place ownPlace, Column nested, Place nestedPlace, BatchWork work)
    {
        if (own.Type.IsUntyped)
            return nested;
        if (nested.Type.IsUntyped || own.Type.IsNested)
            return own;
        DataType type = CommonType(own.Plain.Type, nested.Plain.Type, work.Context.Request);
        Cast cast = new(work, work.Context.Records.Times, ConversionRule.Exact);
        Column wanted = nested.Take([.. Enumerable.Range(0, own.Length).Select(i => own.IsValid(i) ? -1 : i)]);
        Column first = cast.To(type, own, ownPlace);
        Column second = cast.To(type, wanted, nestedPlace);

        ColumnBuilder values = new(type);
        for (int i = 0; i < own.Length; i++)
        {
            Column source = own.IsValid(i) ? first : second;
            if (source.IsValid(i))
                values.AppendRaw(source.Data.RawAt(type, i));
            else
                values.AppendNull();
        }
        return new(type, values.Build());
    }

    private DataType CommonType(DataType own, DataType nested, ReadRequest request) =>
        own == nested
            ? own
            : request.TableSchema?.Find(request.Names.NameFor(path.Text))?.Type ?? TypeMerge.Widest(own, nested);
}
