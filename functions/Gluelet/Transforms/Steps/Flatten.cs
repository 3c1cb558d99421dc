using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Transforms.Steps;

/// <summary>Makes a column of each field of a struct. Arrays and maps stay as they are.</summary>
internal sealed class Flatten(OptionSet options, string label) : ColumnTransform(label)
{
    public static OptionGroup Declared { get; } = new();

    private static readonly Option<string?> s_separator = Declared.NonEmptyText("separator");
    private static readonly Option<long?> s_levels = Declared.Number("maxLevels", min: 0);

    private readonly string _separator = options.Get(s_separator) ?? ".";
    private readonly long _levels = options.Get(s_levels) is > 0 and long levels ? levels : long.MaxValue;

    public override FieldRoute? Follow(FieldRoute field, TransformContext context)
    {
        string?[] joined = [.. field.Steps.TakeWhile((step, level) => step is not null && level <= _levels)];
        bool isDissolved = field.IsStruct && joined.Length == field.Steps.Count && joined.Length <= _levels;
        return isDissolved
            ? null
            : field with
            {
                Steps = [string.Join(_separator, joined), .. field.Steps.Skip(joined.Length)],
            };
    }

    public override Column Apply(Column rows, BatchWork work)
    {
        // A field of only nulls may be a struct in the next object, and would leave a needless column behind.
        IEnumerable<NamedColumn> columns = rows.Members()
            .SelectMany(member => Leaves(member, _levels))
            .Where(leaf => !leaf.Column.Type.IsUntyped || work.Context.IsPartitionKey(leaf.Name));
        return rows.WithMembers(FieldPath.Unique([.. columns]));
    }

    private IEnumerable<NamedColumn> Leaves(NamedColumn parent, long levels) =>
        parent.Column.Type is not StructType || levels == 0
            ? [parent]
            : parent.Column.Members().SelectMany(member => Leaves(Lifted(parent, member), levels - 1));

    private NamedColumn Lifted(NamedColumn parent, NamedColumn member) =>
        new(
            parent.Name + _separator + member.Name,
            member.Column.Within(parent.Column),
            (parent.Spelling ?? member.Spelling) is null ? null : parent.Key + _separator + member.Key
        );
}
