using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Time;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Transforms.Steps;

/// <summary>Selects, renames and casts at once.</summary>
internal sealed class ApplyMapping : ColumnTransform
{
    public static OptionGroup Declared { get; } =
        new OptionGroup(DateTimeFormats.Declared).WithoutEffect("case_sensitive");

    private static readonly Option<Mapping[]?> s_mappings = Declared.Parsed("mappings", text =>
        Tuples.Parse(text, Mapping.Parse)
    );

    private readonly Mapping[] _mappings;
    private readonly DateTimeFormats _times;

    public ApplyMapping(OptionSet options, string label)
        : base(label)
    {
        _mappings = options.Require(s_mappings);
        _times = DateTimeFormats.From(options);
        foreach ((int index, Mapping mapping) in _mappings.Index())
        {
            if (_mappings.Take(index).Any(earlier => earlier.Target.Touches(new FieldRoute(mapping.Target.Names))))
                throw options.Wrong(s_mappings, $"two mappings fill {Printable.Excerpt(mapping.Target.Text)}");
        }
    }

    public override bool NeedsChoices => true;

    public override FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        Array.FindAll(_mappings, mapping => mapping.Source.Touches(field)) is [{ Type: null } only]
            ? only.Source.Moved(field, only.Target)
            : null;

    public override Column Apply(Column rows, BatchWork work)
    {
        Cast cast = new(work, work.Context.TimesOr(_times), ConversionRule.Cast);
        Column mapped = rows.WithMembers([]);
        foreach ((FieldPath source, FieldPath target, DataType? type) in _mappings)
        {
            if (source.Get(rows, work) is (Column value, Place place))
                mapped = target.Add(mapped, type is null ? value : cast.To(type, value, place));
            else if (type is not null)
                mapped = target.Add(mapped, Column.Nulls(type, rows.Length));
        }
        return work.WithRescued(work.WithSafetyColumns(mapped, from: rows));
    }

    private sealed record Mapping(FieldPath Source, FieldPath Target, DataType? Type)
    {
        /// <summary>The source's type is not used: whatever the field holds is cast.</summary>
        public static Mapping Parse(string[] parts) =>
            parts switch
            {
                [string source, string target] => new(PathOf(source), PathOf(target), null),
                [string source, string target, string type] => new(
                    PathOf(source),
                    PathOf(target),
                    GlueTypes.Parse(type)
                ),
                [string source, _, string target, string type] => Parse([source, target, type]),
                _ => throw new FormatException("expected [source, source type, target, target type]"),
            };

        private static FieldPath PathOf(string text) =>
            text.Contains("[].", StringComparison.Ordinal) && !text.Contains('`')
                ? throw new FormatException(
                    $"{Printable.Excerpt(text)} is inside an array. Map the array as a whole, or explode it first"
                )
                : FieldPath.Parse(text);
    }
}
