using Gluelet.Types;

namespace Gluelet.Formats.Json.Inference;

/// <summary>
/// Orders the fields, and settles what becomes of those that have shown no type or another than the table's.
/// </summary>
internal sealed class Planner(RecordOptions options, ReadRequest request)
{
    public ReadPlan Plan(Shape root)
    {
        List<FieldPlan> fields = FieldsOf(root.Members!, new(), isRoot: true);

        // A Parquet file needs a column, even for rows that have no values yet.
        bool hasColumn = fields.Exists(field => field.Value.Type is not null && !IsPartitionKey(field.Name));
        if (!hasColumn && (fields.Count == 0 || fields.Exists(field => field.Value.Type is null)))
        {
            Member rescued = root.Members!.All.Find(member => member.Role == ColumnRole.Rescued)!;
            fields.Add(FieldOf(rescued, root.Members, route: null, needsColumn: true));
        }

        return new(Struct(root, fields));
    }

    /// <param name="route">Null where the field cannot be followed through the transforms.</param>
    private ValuePlan PlanOf(Shape shape, FieldRoute? route, bool needsColumn = false)
    {
        if (route is not null && UnparsedTypeOf(shape, route) is DataType unparsed)
            return new(ShapeKind.Scalar, unparsed, isFixed: true);
        if (shape.Kind == ShapeKind.Struct)
            return Struct(shape, FieldsOf(shape.Members!, route, isRoot: false));
        if (shape.Kind is ShapeKind.Array or ShapeKind.Map)
            return Container(shape, PlanOf(shape.Element!, route?.Then(null)));

        // The decoders of these two take no other kind, and so need no watching.
        if (shape is { Kind: ShapeKind.Scalar, Kinds: not null, Scalar.Kind: not (TypeKind.Long or TypeKind.Boolean) })
            return Choice(shape);

        bool mayWait = options.DropsUntypedFields || (request.DefersUntypedFields && shape.Kind == ShapeKind.Null);
        if (shape.Scalar is null && mayWait && !needsColumn)
            return new(shape.Kind, type: null, shape.IsFixed);
        DataType untyped =
            request.MarksUntypedFields && shape.Kind == ShapeKind.Null ? DataType.Untyped : DataType.String;
        return new(shape.Kind, shape.Scalar ?? untyped, shape.IsFixed) { Rule = shape.Rule };
    }

    /// <summary>Null unless the table will give the field another type than it has here.</summary>
    private DataType? UnparsedTypeOf(Shape shape, FieldRoute route)
    {
        if (shape.IsFixed || shape.Kind == ShapeKind.Null)
            return null;
        route = route with
        {
            IsStruct = shape.Kind == ShapeKind.Struct,
            IsArray = shape.Kind == ShapeKind.Array,
            IsPlainScalar = shape.Kind == ShapeKind.Scalar && (shape.Kinds?.Count ?? 1) == 1,
        };
        if (request.LaterTypeOf(route) is not DataType later)
            return null;
        bool isTheSame = shape.Kind switch
        {
            ShapeKind.Struct => later is StructType,
            ShapeKind.Array => later is ArrayType,
            _ => later == (shape.Scalar ?? DataType.String),
        };
        if (isTheSame)
            return null;

        // A string column takes any value as its source text, so that needs no second step.
        return later == DataType.String ? later : DataType.UnparsedJson;
    }

    private static ValuePlan Container(Shape shape, ValuePlan element)
    {
        DataType? type = null;
        if (element.Type is not null)
            type =
                shape.Kind == ShapeKind.Array
                    ? new ArrayType(element.Type)
                    : new MapType(DataType.String, element.Type);
        return new(shape.Kind, type, shape.IsFixed) { Element = element, Rule = shape.Rule };
    }

    private ValuePlan Choice(Shape shape)
    {
        SortedList<TypeKind, ValuePlan> kinds = [];
        foreach ((TypeKind kind, Shape values) in shape.Kinds!)
        {
            Shape ofKind =
                values.Kind == ShapeKind.Scalar
                    ? values
                    : new()
                    {
                        Kind = values.Kind,
                        Members = shape.Members,
                        Element = shape.Element,
                    };
            kinds[kind] = PlanOf(ofKind, route: null);
        }

        Field[] choices =
        [
            .. kinds.Values.Select(kind => kind.Type).OfType<DataType>().Select(type => new Field(type.KindName, type)),
        ];
        DataType widened =
            kinds.Count > 1 && choices.Length > 0 ? shape.Scalar! with { Choices = new(choices) } : shape.Scalar!;
        return new(ShapeKind.Scalar, widened, isFixed: false) { Kinds = kinds };
    }

    private ValuePlan Struct(Shape shape, List<FieldPlan> fields)
    {
        Field[] columns = [.. fields.Where(field => field.Value.Type is not null).Select(ColumnOf)];
        return new(ShapeKind.Struct, columns.Length == 0 ? null : new StructType(columns), shape.IsFixed)
        {
            Fields = new(fields, shape.Members!.Unknown, request.TargetNames),
        };

        static Field ColumnOf(FieldPlan field) =>
            new(field.Name, field.Value.Type!, field.Key == field.Name ? null : field.Key)
            {
                IsDeclared = field.IsDeclared,
            };
    }

    private List<FieldPlan> FieldsOf(Members members, FieldRoute? route, bool isRoot)
    {
        Member[] present = [.. members.All.Where(member => member.IsPresent)];
        // A transform's path ignores case, so it is not plain which of two such keys it moves.
        ILookup<string, Member> alike = present.ToLookup(member => member.Key, StringComparer.OrdinalIgnoreCase);
        FieldRoute? RouteOf(Member member) => alike[member.Key].Count() == 1 ? route?.Then(member.Key) : null;
        Dictionary<Member, FieldPlan> plans = present.ToDictionary(
            member => member,
            member => FieldOf(member, members, RouteOf(member), needsColumn: isRoot && IsPartitionKey(member.Name))
        );
        Discard([.. present.Where(member => RouteOf(member) is FieldRoute own && IsDiscarded(member, own))], plans);
        DropNeedlessSuffixes(members, plans);

        ColumnNames finalNames = isRoot ? request.TargetNames : request.TargetNames.OfFields;
        IEnumerable<Member> sorted = present
            .Where(IsSorted)
            .OrderBy(member => finalNames.NameFor(plans[member].Name), StringComparer.Ordinal);
        IEnumerable<Member> added = present.Where(member => !member.KeepsItsPlace && !IsSorted(member));
        return
        [
            .. present
                .Where(member => member.KeepsItsPlace)
                .Concat(sorted)
                .Concat(added)
                .Select(member => plans[member]),
        ];
    }

    /// <summary>
    /// Under a schema or a hint, a value that does not fit spoils its record even if it is dropped later.
    /// </summary>
    private bool IsDiscarded(Member member, FieldRoute route) =>
        options is { Schema: null, Hints: [] } && !member.Shape.IsFixed && request.Discards(route);

    /// <summary>
    /// A struct with no column would vanish, and with it the elements of its array, so that keeps them all.
    /// </summary>
    private static void Discard(HashSet<Member> unused, Dictionary<Member, FieldPlan> plans)
    {
        if (!plans.Any(field => field.Value.Value.Type is not null && !unused.Contains(field.Key)))
            return;
        foreach (Member member in unused)
            plans[member] = plans[member] with
            {
                Value = new(ShapeKind.Scalar, type: null, isFixed: true) { IsDiscarded = true },
            };
    }

    /// <summary>
    /// A key that gets no column, such as one that holds only nulls, must not keep a name from a key that does.
    /// </summary>
    private static void DropNeedlessSuffixes(Members members, Dictionary<Member, FieldPlan> plans)
    {
        ILookup<bool, Member> isInferred = members.All.ToLookup(member =>
            !member.KeepsItsPlace && member.Role == ColumnRole.Data
        );
        if (!isInferred[true].Any(member => members.Names.IsSuffixed(member.Name, member.Key)))
            return;
        HashSet<string> taken = new(isInferred[false].Select(member => member.Name), StringComparer.OrdinalIgnoreCase);
        foreach (
            Member member in isInferred[true]
                .Where(plans.ContainsKey)
                .OrderBy(member => plans[member].Value.Type is null)
        )
            plans[member] = plans[member] with { Name = members.Names.UniqueNameFor(member.Key, taken) };
    }

    private bool IsSorted(Member member) =>
        !member.KeepsItsPlace
        && (member.Role == ColumnRole.Data || (member.Role == ColumnRole.Corrupt && options.Schema is null));

    private FieldPlan FieldOf(Member member, Members members, FieldRoute? route, bool needsColumn) =>
        new(member.Name, member.Key, member.Role, PlanOf(member.Shape, route, needsColumn))
        {
            // Where fields are inferred, the first use of another spelling must come to the inference, which notes it.
            TakesOtherSpellings =
                members.TakesOtherSpellings(member)
                && (member.HasOtherSpellings || members.Unknown != UnknownKeys.Infer),
            IsDeclared = member.IsDeclared,
        };

    private bool IsPartitionKey(string name) => request.PartitionKeys.Contains(name, StringComparer.OrdinalIgnoreCase);
}
