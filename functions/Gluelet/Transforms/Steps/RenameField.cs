using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;

namespace Gluelet.Transforms.Steps;

/// <summary>As in Glue the new name is a whole path, so a field may also move.</summary>
internal sealed class RenameField(OptionSet options, string label) : ColumnTransform(label)
{
    public static OptionGroup Declared { get; } = new();

    private static readonly Option<FieldPath?> s_old = FieldPath.Declare(Declared, "old_name");
    private static readonly Option<FieldPath?> s_new = FieldPath.Declare(Declared, "new_name");

    private readonly FieldPath _old = options.Require(s_old);
    private readonly FieldPath _new = DerivedField.Destination(options, s_new, options.Require(s_old));

    private bool StaysInItsStruct =>
        _old.Names.SkipLast(1).SequenceEqual(_new.Names.SkipLast(1), StringComparer.OrdinalIgnoreCase);

    public override FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        _old.Touches(field) || _new.Touches(field) ? _old.Moved(field, _new, _old.SharedDepth(_new)) : field;

    public override Column Apply(Column rows, BatchWork work)
    {
        bool onlyRespells = _old.Names.SequenceEqual(_new.Names, StringComparer.OrdinalIgnoreCase);
        return work.WithRescuedOfFormer(Rename(rows, work), onlyRespells ? [] : [_new], this);
    }

    private Column Rename(Column rows, BatchWork work)
    {
        if (StaysInItsStruct)
            return _old.Replace(rows, work, (field, _) =>
                [field.Key == _new.Last ? field : NamedColumn.Declared(_new.Last, field.Column)]
            );
        int depth = _old.SharedDepth(_new);
        FieldPath from = _old.Skip(depth);
        return _old.ChangeStruct(depth, rows, work, (holder, place) =>
            from.Get(holder, work, place) is (Column value, _)
                ? _new.Skip(depth).Add(from.Replace(holder, work, (_, _) => [], place), value, place)
                : holder
        );
    }
}
