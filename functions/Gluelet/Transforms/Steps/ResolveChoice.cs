using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Time;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Transforms.Steps;

/// <summary>
/// Settles fields whose values are of several kinds. A field that <c>specs</c> names is treated alike when it has only
/// one.
/// </summary>
internal sealed class ResolveChoice : ColumnTransform
{
    public static OptionGroup Declared { get; } = new(DateTimeFormats.Declared);

    private static readonly Option<Spec[]> s_specs = Declared.Parsed(
        "specs",
        text => Tuples.Parse(text, Spec.Parse),
        []
    );
    private static readonly Option<Resolution?> s_choice = Declared.Parsed("choice", Resolution.Parse);

    private readonly Spec[] _specs;
    private readonly Resolution? _choice;
    private readonly DateTimeFormats _times;

    public ResolveChoice(OptionSet options, string label)
        : base(label)
    {
        _specs = options.Get(s_specs);
        _choice = options.Get(s_choice);
        _times = DateTimeFormats.From(options);
        if (_specs.Length == 0 && _choice is null)
            throw options.Wrong(s_specs, "it or choice is required");
    }

    private enum Verb
    {
        Cast,
        Project,
        MakeColumns,
        MakeStruct,
    }

    public override bool NeedsChoices => true;

    public override FieldRoute? Follow(FieldRoute field, TransformContext context)
    {
        // make_cols adds columns such as price_long.
        bool MayMake(Spec spec) =>
            field.Steps.Any(name => name?.StartsWith($"{spec.Path.Last}_", StringComparison.OrdinalIgnoreCase) == true);
        bool mayHaveChoice = _choice is not null && !field.IsPlainScalar;
        return mayHaveChoice || _specs.Any(spec => spec.Path.Touches(field) || MayMake(spec)) ? null : field;
    }

    /// <summary>By way of an inferred double, 5 would be no long, and 1.10 would be cast to the string 1.1.</summary>
    public override bool ReadsCellText(FieldRoute field) =>
        _specs.Any(spec =>
            spec.Path.StepsTo(field) is []
            && (spec.Resolution.SortsCells || spec.Resolution.Kind is TypeKind.String or TypeKind.Decimal)
        );

    public override Column Apply(Column rows, BatchWork work)
    {
        Resolver resolver = new(work, new(work, work.Context.TimesOr(_times), ConversionRule.Cast));
        foreach ((FieldPath path, Resolution resolution) in _specs)
        {
            rows = path.Replace(rows, work, (field, place) =>
                path.Text.EndsWith("[]", StringComparison.Ordinal)
                    ? resolver.Elements(field, place, resolution)
                    : resolver.Field(resolution.SortsCells ? WithKinds(field, place, work) : field, place, resolution)
            );
        }
        return work.WithRescued(
            _choice is null ? rows : resolver.Inside(WithMixedCells(rows, work), Place.Root, _choice)
        );
    }

    /// <summary>A CSV column of text with the kinds of its cells. Any other field stays as it is.</summary>
    private NamedColumn WithKinds(NamedColumn field, Place place, BatchWork work)
    {
        DataType type = field.Column.Type;
        bool isCells = type == DataType.UnparsedCell || (type == DataType.String && place.Steps.Length == 1);
        if (!isCells || !work.Context.HasCells)
            return field;
        CellKinds kinds = work.Context.Lessons.Of(this, place, () => new CellKinds(new(work.Context.Records.Times)));
        return field with { Column = kinds.Split(field.Column, work) };
    }

    /// <summary>
    /// Finds the choices of CSV: the columns that inference would make strings only for their mixed kinds.
    /// </summary>
    private Column WithMixedCells(Column rows, BatchWork work)
    {
        RecordOptions records = work.Context.Records;
        return work.Context.HasCells ? rows.WithMembers(rows.Members().ConvertAll(Sorted)) : rows;

        NamedColumn Sorted(NamedColumn field)
        {
            if (IsSettled(field.Name))
                return field;
            NamedColumn sorted = WithKinds(field, Place.Root.Field(rows, field.Name), work);
            IReadOnlyList<Field> kinds = sorted.Column.Type.Choices?.Fields ?? [];
            return kinds.Count > 1 && !kinds.All(kind => kind.Type.IsNumber) ? sorted : field;
        }

        bool IsSettled(string name) =>
            work.Context.IsAddedColumn(name)
            || _specs.Any(spec => spec.Path.Touches(new(name)))
            || records.Schema?.Find(name) is not null
            || records.Hints.Any(hint => hint.Path[0].Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    private sealed record Spec(FieldPath Path, Resolution Resolution)
    {
        public static Spec Parse(string[] parts) =>
            parts is [string path, string action]
                ? new(FieldPath.Parse(path), Resolution.Parse(action))
                : throw new FormatException("expected [path, action]");
    }

    /// <param name="Type">Null where only the <paramref name="Kind"/> is given, as in <c>project:struct</c>.</param>
    private sealed record Resolution(Verb Verb, DataType? Type = null, TypeKind Kind = default)
    {
        public static Resolution Parse(string text) =>
            (text.Split(':')[0].Trim().ToLowerInvariant(), text.Split(':', 2).ElementAtOrDefault(1)) switch
            {
                ("make_cols", null) => new(Verb.MakeColumns),
                ("make_struct", null) => new(Verb.MakeStruct),
                ("project", "struct") => new(Verb.Project, Kind: TypeKind.Struct),
                ("project", "array") => new(Verb.Project, Kind: TypeKind.Array),
                ("project", string name) when GlueTypes.Parse(name) is DataType type => new(
                    Verb.Project,
                    type,
                    type.Kind
                ),
                ("cast", string name) when GlueTypes.Parse(name) is DataType type => new(Verb.Cast, type, type.Kind),
                ("match_catalog", null) => throw new FormatException(
                    "rows always take the types of the target's table, so match_catalog is not needed. "
                        + "Remove this transform"
                ),
                _ => throw new FormatException(
                    $"expected cast:TYPE, project:TYPE, make_cols or make_struct, found '{Printable.Excerpt(text)}'"
                ),
            };

        /// <summary>Whether it asks what kind a CSV cell is. Any text may be cast, or be a time.</summary>
        public bool SortsCells => Verb != Verb.Cast && Type is not ({ IsTime: true } or { IsNested: true });

        /// <summary>JSON has one kind of whole number, writes 2.0 as 2, and has only text for a time.</summary>
        public bool Projects(TypeKind kind) =>
            kind == Kind
            || Kind switch
            {
                >= TypeKind.Byte and <= TypeKind.Long => kind is >= TypeKind.Byte and <= TypeKind.Long,
                >= TypeKind.Float and <= TypeKind.Decimal => kind is >= TypeKind.Byte and <= TypeKind.Decimal,
                >= TypeKind.Date and <= TypeKind.TimestampNtz => kind == TypeKind.String,
                _ => Kind == TypeKind.Map && kind == TypeKind.Struct,
            };
    }

    private sealed class Resolver(BatchWork work, Cast cast)
    {
        public IEnumerable<NamedColumn> Field(NamedColumn field, Place place, Resolution resolution) =>
            resolution.Verb == Verb.MakeColumns
                ? Kinds(field.Column, place, _ => true)
                    .Select(kind => new NamedColumn($"{field.Name}_{kind.Name}", kind.Column))
            : Value(field.Column, place, resolution) is Column value ? [field with { Column = value }]
            : [];

        public NamedColumn[] Elements(NamedColumn field, Place place, Resolution resolution) =>
            field.Column.Type switch
            {
                { IsUntyped: true } => [],
                ArrayType => Value(field.Column.Elements, place.Elements(field.Column), resolution) is Column elements
                    ? [field with { Column = field.Column.WithElements(elements) }]
                    : [],
                _ => throw FieldPath.WrongType("an array", field.Column, place),
            };

        /// <summary>Resolves every choice within a column.</summary>
        public Column Inside(Column column, Place place, Resolution resolution)
        {
            if (column.Type is StructType)
                return column.WithMembers(
                    FieldPath.Unique([
                        .. column
                            .Members()
                            .SelectMany(member => Member(member, place.Field(column, member.Name), resolution)),
                    ])
                );
            if (!column.Type.IsNested)
                return column;
            Place inner = place.Elements(column);
            Column? elements = column.Elements.Type.Choices is null
                ? column.Elements
                : Value(column.Elements, inner, resolution);
            return column.WithElements(
                elements is null
                    ? Column.Nulls(DataType.Untyped, column.Elements.Length)
                    : Inside(elements, inner, resolution)
            );
        }

        private IEnumerable<NamedColumn> Member(NamedColumn member, Place place, Resolution resolution) =>
            (member.Column.Type.Choices is null ? [member] : Field(member, place, resolution)).Select(field =>
                field with
                {
                    Column = Inside(field.Column, place, resolution),
                }
            );

        /// <summary>Elements have no siblings, so there <c>make_cols</c> makes a struct too.</summary>
        private Column? Value(Column column, Place place, Resolution resolution)
        {
            if (resolution.Verb == Verb.Cast)
                return cast.To(resolution.Type!, column, place);
            if (resolution.Verb != Verb.Project)
                return column.WithMembers(Kinds(column, place, _ => true));
            List<NamedColumn> kinds = Kinds(column, place, resolution.Projects);
            if (resolution.Type is null)
                return kinds.FirstOrDefault()?.Column;

            // The source text has digits that a double lacks.
            bool readsText = resolution.Kind == TypeKind.Decimal && column.Type.Kind == TypeKind.String;
            Column source = readsText ? column.Plain : column;
            Column projected = kinds switch
            {
                [] => Column.Nulls(DataType.Untyped, column.Length),
                [NamedColumn only] when !readsText => only.Column,
                _ => source.Take([
                    .. Enumerable
                        .Range(0, column.Length)
                        .Select(i => kinds.Exists(kind => kind.Column.IsValid(i)) ? i : -1),
                ]),
            };
            return cast.To(resolution.Type, projected, place);
        }

        /// <summary>A column for each wanted kind. The values that are in none of them are rescued.</summary>
        private List<NamedColumn> Kinds(Column column, Place place, Func<TypeKind, bool> isWanted)
        {
            List<NamedColumn> kinds =
                column.Type.Choices is not null ? column.Members()
                : column.Type.IsUntyped ? []
                : [new(column.Type.KindName, column)];
            kinds.RemoveAll(kind => !isWanted(kind.Column.Type.Kind));
            bool isCovered =
                kinds.Sum(kind => column.Length - kind.Column.Data.NullCount) == column.Length - column.Data.NullCount;
            foreach (
                int index in isCovered
                    ? []
                    : Enumerable
                        .Range(0, column.Length)
                        .Where(i => column.IsValid(i) && !kinds.Exists(kind => kind.Column.IsValid(i)))
            )
                work.Rescue(place, column, index, expected: null);
            return kinds;
        }
    }
}
