using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Transforms.Relational;

/// <summary>Splits batches into the rows of a root and its children. It gives keys in the order of the rows.</summary>
internal sealed class RowSplitter(ChildPlan plan, TransformContext context)
{
    /// <summary>By array, so that a key does not depend on where the batches end.</summary>
    private readonly Dictionary<string, long> _counts = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The root comes first.</summary>
    /// <exception cref="BadDataException">Two fields would get one column.</exception>
    public List<(Relation Relation, Column Rows)> Split(Column rows)
    {
        List<(Relation Relation, Column Rows)> tables = [];
        AddTable(tables, path: "", owner: null, rows, fixedColumns: [], rows.Members());
        HashSet<string> paths = new(StringComparer.OrdinalIgnoreCase);
        return tables.Find(table => !paths.Add(table.Relation.Path)).Relation is Relation twice
            ? throw new BadDataException(
                $"two arrays have the path {Printable.Excerpt(twice.Path)}, and would share a table. Rename one"
            )
            : tables;
    }

    private static NamedColumn Lifted(NamedColumn parent, NamedColumn member) =>
        new(
            $"{parent.Name}.{member.Name}",
            member.Column.Within(parent.Column),
            (parent.Spelling ?? member.Spelling) is null ? null : $"{parent.Key}.{member.Key}"
        );

    /// <summary>A struct with no null, for columns that are not yet in one.</summary>
    private static Column Frame(int length) => Column.Of(new(StructType.Empty, [], length));

    private void AddTable(
        List<(Relation, Column)> tables,
        string path,
        string? owner,
        Column frame,
        NamedColumn[] fixedColumns,
        IEnumerable<NamedColumn> fields
    )
    {
        int place = tables.Count;
        List<NamedColumn> columns = [.. fixedColumns];
        List<string> values = [];
        foreach (NamedColumn leaf in fields.SelectMany(Leaves))
        {
            if (leaf.Column.Type is ArrayType || IsLoneValue(leaf))
            {
                columns.Add(leaf with { Column = AddChild(tables, leaf, path) });
            }
            // A field of only nulls may be a struct or an array in the next object.
            else if (
                !(leaf.Column.Type.ElementType ?? leaf.Column.Type).IsUntyped
                || (owner is null && context.IsPartitionKey(leaf.Name))
            )
            {
                columns.Add(leaf);
                values.Add(leaf.Key);
            }
        }

        Column rows = frame.WithMembers(FieldPath.Unique(columns));
        tables.Insert(place, (new(path, owner, (StructType)rows.Type, values), rows));
    }

    private bool IsLoneValue(NamedColumn field) => !field.Column.Type.IsUntyped && plan.Known.ContainsKey(field.Key);

    private IEnumerable<NamedColumn> Leaves(NamedColumn field) =>
        field.Column.Type is StructType && !IsLoneValue(field)
            ? field.Column.Members().SelectMany(member => Leaves(Lifted(field, member)))
            : [field];

    /// <returns>The keys.</returns>
    private Column AddChild(List<(Relation Relation, Column Rows)> tables, NamedColumn field, string owner)
    {
        Column arrays = field.Column;
        bool isLone = arrays.Type is not ArrayType;
        ReadOnlySpan<int> offsets = isLone || arrays.IsAllNull ? [] : arrays.Data.Offsets();
        ColumnBuilder keys = new(DataType.Long),
            ids = new(DataType.Long),
            indexes = new(DataType.Int);
        List<int> taken = [];
        long count = _counts.GetValueOrDefault(field.Key);
        for (int row = 0; row < arrays.Length; row++)
        {
            if (!arrays.IsValid(row))
            {
                keys.AppendNull();
                continue;
            }
            long key = plan.KeyBase + ++count;
            keys.Append(key);
            (int start, int end) = isLone ? (row, row + 1) : (offsets[row], offsets[row + 1]);
            for (int at = start; at < end; at++)
            {
                ids.Append(key);
                indexes.Append(at - start);
                taken.Add(at);
            }
        }
        if ((_counts[field.Key] = count) >= ChildPlan.KeysPerSlot)
            throw new BadDataException(
                $"one commit can have {ChildPlan.KeysPerSlot - 1:N0} arrays in {Printable.Excerpt(field.Key)}, "
                    + "which is the limit. Lower groupSize"
            );

        Column elements = isLone ? arrays : arrays.Elements;
        NamedColumn element = new(
            field.Name + Relationalize.Element,
            taken.Count == elements.Length ? elements : elements.Take([.. taken]),
            field.Spelling is null ? null : field.Key + Relationalize.Element
        );
        int place = tables.Count;
        AddTable(
            tables,
            field.Key,
            owner,
            Frame(taken.Count),
            [new("id", new(DataType.Long, ids.Build())), new("index", new(DataType.Int, indexes.Build()))],
            [element]
        );
        tables[place] = (tables[place].Relation with { Name = field.Name }, tables[place].Rows);
        return new(DataType.Long, keys.Build());
    }
}
