using Gluelet.Columns;
using Gluelet.Options;

namespace Gluelet.Transforms.Steps;

/// <summary>As in Glue the new name is a whole path, so a field may also move.</summary>
internal sealed class RenameField(OptionSet options, string label) : ColumnTransform(label)
{
    private readonly FieldPath _old = FieldPath.Required(options, "old_name");
    private readonly FieldPath _new = FieldPath.Required(options, "new_name");

    public override Column Apply(Column rows, BatchWork work)
    {
        if (_old.Names.SkipLast(1).SequenceEqual(_new.Names.SkipLast(1), StringComparer.OrdinalIgnoreCase))
            return _old.Replace(rows, work, (field, _) => [new(_new.Last, field.Column)]);
        return _old.Get(rows, work) is (Column value, _)
            ? _new.Add(_old.Replace(rows, work, (_, _) => []), value)
            : rows;
    }
}
