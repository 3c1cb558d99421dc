using Gluelet.Types;

namespace Gluelet.Formats.Json.Inference;

/// <summary>Orders the fields, and settles what becomes of those that have shown no type.</summary>
internal sealed class Planner(RecordOptions options, ReadRequest request)
{
    public ReadPlan Plan(Shape root)
    {
        List<FieldPlan> fields = FieldsOf(root.Members!, isRoot: true);
        // A Parquet file needs a column, even for rows that have no values yet.
        bool hasColumn = fields.Exists(field => field.Value.Type is not null && !IsPartitionKey(field.Name));
        if (!hasColumn && (fields.Count == 0 || fields.Exists(field => field.Value.Type is null)))
            fields.Add(
                FieldOf(
                    root.Members!.All.Find(member => member.Role == ColumnRole.Rescued)!,
                    root.Members,
                    needsColumn: true
                )
            );
        return new(Struct(root, fields));
    }

    private ValuePlan PlanOf(Shape shape, bool needsColumn = false)
    {
        if (shape.Kind == ShapeKind.Struct)
            return Struct(shape, FieldsOf(shape.Members!, isRoot: false));
        if (shape.Kind is ShapeKind.Array or ShapeKind.Map)
        {
            ValuePlan element = PlanOf(shape.Element!);
            DataType? container =
                element.Type is null ? null
                : shape.Kind == ShapeKind.Array ? new ArrayType(element.Type)
                : new MapType(DataType.String, element.Type);
            return new(shape.Kind, container, shape.IsFixed) { Element = element };
        }
        bool isLeftOut =
            !needsColumn
            && shape.Scalar is null
            && (options.DropsUntypedFields || (request.DefersUntypedFields && shape.Kind == ShapeKind.Null));
        // The decoders of these two take no other kind, and so need no watching.
        if (shape is { Kind: ShapeKind.Scalar, Kinds: not null, Scalar.Kind: not (TypeKind.Long or TypeKind.Boolean) })
            return Choice(shape);
        DataType untyped =
            request.MarksUntypedFields && shape.Kind == ShapeKind.Null ? DataType.Untyped : DataType.String;
        return new(shape.Kind, isLeftOut ? null : shape.Scalar ?? untyped, shape.IsFixed);
    }

    private ValuePlan Choice(Shape shape)
    {
        SortedList<TypeKind, ValuePlan> kinds = [];
        foreach ((TypeKind kind, Shape values) in shape.Kinds!)
            kinds[kind] = PlanOf(
                values.Kind == ShapeKind.Scalar
                    ? values
                    : new()
                    {
                        Kind = values.Kind,
                        Members = shape.Members,
                        Element = shape.Element,
                    }
            );
        Field[] choices =
        [
            .. kinds.Values.Select(kind => kind.Type).OfType<DataType>().Select(type => new Field(type.KindName, type)),
        ];
        return new(
            ShapeKind.Scalar,
            kinds.Count > 1 && choices.Length > 0 ? shape.Scalar! with { Choices = new(choices) } : shape.Scalar,
            isFixed: false
        )
        {
            Kinds = kinds,
        };
    }

    private ValuePlan Struct(Shape shape, List<FieldPlan> fields)
    {
        Field[] columns =
        [
            .. fields
                .Where(field => field.Value.Type is not null)
                .Select(field => new Field(field.Name, field.Value.Type!, field.Key == field.Name ? null : field.Key)),
        ];
        return new(ShapeKind.Struct, columns.Length == 0 ? null : new StructType(columns), shape.IsFixed)
        {
            Fields = new(fields, shape.Members!.Unknown, request.Names),
        };
    }

    private List<FieldPlan> FieldsOf(Members members, bool isRoot)
    {
        Member[] present = [.. members.All.Where(member => member.IsPresent)];
        bool IsSorted(Member member) =>
            !member.IsDeclared
            && (member.Role == ColumnRole.Data || (member.Role == ColumnRole.Corrupt && options.Schema is null));
        return
        [
            .. present
                .Where(member => member.IsDeclared)
                .Concat(present.Where(IsSorted).OrderBy(member => member.Name, StringComparer.Ordinal))
                .Concat(present.Where(member => !member.IsDeclared && !IsSorted(member)))
                .Select(member => FieldOf(member, members, needsColumn: isRoot && IsPartitionKey(member.Name))),
        ];
    }

    /// <summary>Where fields are inferred, the first use of another spelling must come to the inference, which takes note of it.</summary>
    private FieldPlan FieldOf(Member member, Members members, bool needsColumn) =>
        new(
            member.Name,
            member.Key,
            member.HasOtherSpellings || members.Unknown != UnknownKeys.Infer ? member.Fold : null,
            member.Role,
            PlanOf(member.Shape, needsColumn)
        );

    private bool IsPartitionKey(string name) => request.PartitionKeys.Contains(name, StringComparer.OrdinalIgnoreCase);
}
