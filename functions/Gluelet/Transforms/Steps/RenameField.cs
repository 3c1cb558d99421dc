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
    private readonly FieldPath _new = options.Require(s_new);

    private bool StaysInItsStruct =>
        _old.Names.SkipLast(1).SequenceEqual(_new.Names.SkipLast(1), StringComparer.OrdinalIgnoreCase);

    public override FieldRoute? Follow(FieldRoute field, TransformContext context)
    {
        if (StaysInItsStruct && _old.StepsTo(field) is string?[] rest)
            return field with { Steps = [.. field.Steps.SkipLast(rest.Length + 1), _new.Last, .. rest] };
        return _old.Touches(field) || _new.Touches(field) ? _old.Moved(field, _new) : field;
    }

    public override Column Apply(Column rows, BatchWork work)
    {
        if (StaysInItsStruct)
            return _old.Replace(rows, work, (field, _) =>
                [field.Key == _new.Last ? field : NamedColumn.Declared(_new.Last, field.Column)]
            );
        return _old.Get(rows, work) is (Column value, _)
            ? _new.Add(_old.Replace(rows, work, (_, _) => []), value)
            : rows;
    }
}
