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
        if (FaultOf(_mappings) is string fault)
            throw options.Wrong(s_mappings, fault);
    }

    public override bool NeedsChoices => true;

    public override FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        Array.FindAll(_mappings, mapping => mapping.Source.Touches(field)) is [{ Type: null } only]
            ? only.Follow(field)
            : null;

    public override bool Discards(FieldRoute field) => !_mappings.Any(mapping => mapping.Source.Touches(field));

    public override Column Apply(Column rows, BatchWork work)
    {
        Cast cast = new(work, work.Context.TimesOr(_times), ConversionRule.Cast);
        Column mapped = Map(_mappings, rows, Place.Root, cast, work);
        FieldPath[] reassigned =
        [
            .. _mappings
                .Where(mapping => NamesOf(mapping.Source) != NamesOf(mapping.Target))
                .Select(mapping => mapping.Target),
        ];
        return work.WithRescuedOfFormer(work.WithRescued(work.WithSafetyColumns(mapped, from: rows)), reassigned, this);
    }

    private static Column Map(Mapping[] mappings, Column rows, Place start, Cast cast, BatchWork work)
    {
        Column mapped = rows.WithMembers([]);
        foreach (Mapping[] group in ByField(mappings))
        {
            (FieldPath source, FieldPath target, DataType? type) = group[0].Outer;
            if (source.Get(rows, work, start) is not (Column value, Place place))
            {
                if (type is not null)
                    mapped = target.Add(mapped, Column.Nulls(type, rows.Length));
                continue;
            }
            if (group[0].FillsElements)
            {
                Mapping[] inner = Array.ConvertAll(group, mapping => mapping.Inner);
                value = FieldPath.InArrays(value, place, (elements, at) => Map(inner, elements, at, cast, work));
            }
            mapped = target.Add(mapped, type is null ? value : cast.To(type, value, place));
        }
        return mapped;
    }

    /// <summary>Those that fill the elements of one array go together, and each other is alone.</summary>
    private static IEnumerable<Mapping[]> ByField(Mapping[] mappings) =>
        mappings
            .Index()
            .GroupBy(
                entry => entry.Item.FillsElements ? NamesOf(entry.Item.Outer.Target) : $"[{entry.Index}]",
                entry => entry.Item
            )
            .Select(group => group.ToArray());

    private static string NamesOf(FieldPath path) =>
        string.Join('.', path.Names.Select(TypeSpelling.Quote)).ToLowerInvariant();

    private static string? FaultOf(Mapping[] mappings)
    {
        List<FieldPath> filled = [];
        foreach (Mapping[] group in ByField(mappings))
        {
            FieldPath target = group[0].Outer.Target;
            if (filled.Exists(earlier => earlier.Touches(new FieldRoute(target.Names))))
                return $"two mappings fill {Printable.Excerpt(target.Text)}";
            filled.Add(target);
            if (!group[0].FillsElements)
                continue;
            if (group.Any(mapping => mapping.Source.OuterArrayDepth == 0))
                return $"{Printable.Excerpt(target.Text)} is inside an array, so its source needs a [] too";
            if (group.DistinctBy(mapping => NamesOf(mapping.Outer.Source)).Count() > 1)
                return $"the elements of {Printable.Excerpt(NamesOf(target))} must all come from one array";
            if (FaultOf(Array.ConvertAll(group, mapping => mapping.Inner)) is string fault)
                return fault;
        }
        return null;
    }

    private sealed record Mapping(FieldPath Source, FieldPath Target, DataType? Type)
    {
        public bool FillsElements => Target.OuterArrayDepth > 0;

        /// <summary>The mapping of the array whose elements it fills, or else of the field as a whole.</summary>
        public Mapping Outer =>
            FillsElements
                ? new(Source.Take(Source.OuterArrayDepth), Target.Take(Target.OuterArrayDepth), Type: null)
                : this with
                {
                    Type = WholeType,
                };

        /// <summary>The mapping within each of those elements.</summary>
        public Mapping Inner => new(Source.Skip(Source.OuterArrayDepth), Target.Skip(Target.OuterArrayDepth), Type);

        /// <summary>Values that come out of arrays make an array, whether or not the type says so.</summary>
        private DataType? WholeType =>
            Type is null or ArrayType
                ? Type
                : Enumerable
                    .Range(0, Source.ArrayCount)
                    .Aggregate(Type, DataType (element, _) => new ArrayType(element));

        public FieldRoute? Follow(FieldRoute field)
        {
            if (!FillsElements)
                return Source.Moved(field, Target);
            if (Outer.Source.Moved(field, Outer.Target) is not FieldRoute moved)
                return null;
            string?[] within = [.. moved.Steps.Skip(Target.OuterArrayDepth).SkipWhile(step => step is null)];
            return Inner.Follow(field with { Steps = within }) is FieldRoute inner
                ? field with
                {
                    Steps = [.. moved.Steps.SkipLast(within.Length), .. inner.Steps],
                }
                : null;
        }

        /// <summary>The source's type is not used: whatever the field holds is cast.</summary>
        public static Mapping Parse(string[] parts) =>
            parts switch
            {
                [string source, string target] => new(FieldPath.Parse(source), FieldPath.Parse(target), null),
                [string source, string target, string type] => new(
                    FieldPath.Parse(source),
                    FieldPath.Parse(target),
                    GlueTypes.Parse(type)
                ),
                [string source, _, string target, string type] => Parse([source, target, type]),
                _ => throw new FormatException("expected [source, source type, target, target type]"),
            };
    }
}
