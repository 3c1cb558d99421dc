using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats.Json.Inference;

/// <summary>
/// What is known before the first record: the table's types, then the job's schema or hints, and the columns that
/// Gluelet adds.
/// </summary>
internal sealed class DeclaredShapes(RecordOptions options, ReadRequest request)
{
    private readonly ConversionRule _jobsRule = options.Schema is null
        ? ConversionRule.Named
        : ConversionRule.JsonSchema;

    /// <summary>What a new key inside the table's own structs meets.</summary>
    private UnknownKeys Growth =>
        request.TableSchema is null
            ? UnknownKeys.Infer
            : request.Evolution switch
            {
                SchemaEvolution.Rescue => UnknownKeys.Rescue,
                SchemaEvolution.Fail => UnknownKeys.Fail,
                _ => UnknownKeys.Infer,
            };

    private UnknownKeys OutsideSchema =>
        options.RescuesAll || options.Schema is null ? UnknownKeys.Rescue : UnknownKeys.Skip;

    public Shape Root()
    {
        Dictionary<string, ColumnRole> roles = new(StringComparer.OrdinalIgnoreCase);
        AddRole(options.FileNameColumn, ColumnRole.FileName);
        AddRole(options.FileTimeColumn, ColumnRole.FileTime);
        AddRole(options.CorruptColumn, ColumnRole.Corrupt);
        AddRole(options.RescuedColumn, ColumnRole.Rescued);

        Shape root = Struct(request.TableSchema, options.Schema, roles);
        root.Route = new();
        foreach (
            SchemaHint hint in options
                .Hints.Where(hint => !roles.ContainsKey(hint.Path[0]))
                .OrderBy(hint => hint.Path.Count)
        )
            Hint(root, hint, depth: 0);
        foreach ((string name, ColumnRole role) in roles)
        {
            if (root.Members!.All.Exists(member => member.Role == role))
                continue;
            bool isAlwaysThere =
                role is ColumnRole.FileName or ColumnRole.FileTime
                || (role == ColumnRole.Rescued && options.RescuesAll);
            root.Members.Add(
                new(name, name, Of(TypeOf(role), declared: null)) { Role = role, IsPresent = isAlwaysThere }
            );
        }

        return root;

        void AddRole(string? name, ColumnRole role)
        {
            if (name is not null)
                roles[request.Names.NameFor(name)] = role;
        }
    }

    private static DataType TypeOf(ColumnRole role) =>
        role == ColumnRole.FileTime ? DataType.Timestamp : DataType.String;

    private static bool IsElement(string step) => step.Equals("element", StringComparison.OrdinalIgnoreCase);

    /// <summary>The table's type overrules the job's.</summary>
    private Shape Of(DataType? table, DataType? declared)
    {
        DataType type = table ?? declared!;
        if (type is StructType)
            return Struct(table as StructType, declared as StructType, []);
        if (type is MapType { Key.Kind: not TypeKind.String })
            throw new GlueletException(
                $"the table has a column of type {type}, and the keys of a JSON object can only fill a map of strings"
            );

        DataType? sameKind = declared?.Kind == type.Kind ? declared : null;
        Shape shape = type.IsNested
            ? new()
            {
                Kind = type is MapType ? ShapeKind.Map : ShapeKind.Array,
                IsFixed = true,
                Element = Of(table?.ElementType, sameKind?.ElementType),
            }
            : new()
            {
                Kind = ShapeKind.Scalar,
                IsFixed = true,
                Scalar = type,
            };
        if (declared is not null)
            ApplyJobsRule(shape, declared);
        return shape;
    }

    /// <summary>Only a type that the job itself names may round or cut its values.</summary>
    private void ApplyJobsRule(Shape shape, DataType declared)
    {
        if (shape.Scalar == DataType.Timestamp && declared == DataType.TimestampNtz && !request.TellsTimestampsApart)
            shape.Scalar = declared;
        bool isTheSame = shape.Scalar is { IsTimestamp: true } ? declared.IsTimestamp : shape.Scalar == declared;
        if (isTheSame || (shape.Kind == ShapeKind.Array && declared is ArrayType))
            shape.Rule = _jobsRule;
    }

    private Shape Struct(StructType? table, StructType? declared, Dictionary<string, ColumnRole> roles)
    {
        bool mayGrow = table is null || Growth == UnknownKeys.Infer;
        Members members = new(
            request,
            declared is null || (!mayGrow && Growth == UnknownKeys.Rescue) ? Growth : OutsideSchema
        )
        {
            IsRoot = roles.Count > 0,
        };
        foreach (string name in roles.Keys)
            members.Reserve(name);

        KeyOwners owners = new(table, request.TargetNames);
        Dictionary<string, Field> declaredAs = [];
        List<Field> lacking = [];
        foreach (Field field in declared?.Fields ?? [])
        {
            if (
                owners.Find(field.Name, isDeclared: true) is not KeyMatch match
                || IsAnotherKey(field, match)
                || !declaredAs.TryAdd(match.Column.Name, field)
            )
                lacking.Add(field);
        }

        foreach (Field field in table?.Fields ?? [])
        {
            Field? same = declaredAs.GetValueOrDefault(field.Name);
            ColumnRole role = roles.GetValueOrDefault(
                field.Name,
                declared is not null && same is null ? ColumnRole.Absent : ColumnRole.Data
            );
            Field column = field with
            {
                Spelling = field.Spelling ?? same?.Key,
                IsDeclared = field.IsDeclared || same is not null,
            };
            members.Add(MemberFor(column, role, Of(field.Type, same?.Type)));
        }

        foreach (Field field in lacking)
        {
            string plainName = request.Names.NameFor(field.Name);
            bool isAdded = roles.TryGetValue(plainName, out ColumnRole role);
            if (mayGrow || isAdded)
            {
                Field column = new(isAdded ? plainName : members.TakeNameFor(field.Name), field.Type, field.Key)
                {
                    IsDeclared = true,
                };
                members.Add(MemberFor(column, role, Of(null, field.Type)));
            }
            else if (Growth == UnknownKeys.Fail)
            {
                throw new GlueletException(
                    $"the job's schema has the field {Printable.Excerpt(plainName)}, which the table lacks, "
                        + "and schemaEvolutionMode is fail. Add it to the table, or choose another mode"
                );
            }
        }

        return new()
        {
            Kind = ShapeKind.Struct,
            IsFixed = true,
            Members = members,
        };
    }

    /// <summary>A schema that spells <c>off $</c> does not mean the column of <c>off %</c>.</summary>
    private static bool IsAnotherKey(Field declared, KeyMatch match) =>
        match is { Kind: MatchKind.SameName, Column.Spelling: not null }
        && !declared.Name.Equals(match.Column.Name, StringComparison.OrdinalIgnoreCase);

    private static Member MemberFor(Field field, ColumnRole role, Shape shape)
    {
        if (role > ColumnRole.Absent && field.Type != TypeOf(role))
            throw new GlueletException(
                $"the column {Printable.Excerpt(field.Name)} is {field.Type}, "
                    + $"and the job fills it with a {TypeOf(role)}. Choose another name in format_options"
            );
        return new(field.Name, field.Key, shape)
        {
            Role = role,
            KeepsItsPlace = true,
            IsDeclared = field.IsDeclared,
        };
    }

    /// <summary>A hint adds its field if need be, and gives way where the table has a type already.</summary>
    private void Hint(Shape parent, SchemaHint hint, int depth)
    {
        string step = hint.Path[depth];
        Shape? child = parent.Kind switch
        {
            ShapeKind.Array when IsElement(step) => parent.Element ??= HintedShape(hint, depth),
            ShapeKind.Struct => HintedMember(parent.Members!, hint, depth)?.Shape,
            _ => null,
        };
        if (child is null)
            return;
        if (depth < hint.Path.Count - 1)
            Hint(child, hint, depth + 1);
        else
            ApplyJobsRuleWithin(child, hint.Type);
    }

    private Member? HintedMember(Members members, SchemaHint hint, int depth)
    {
        string step = hint.Path[depth];
        Member? member = Find(members, step);
        if (member is null && members.Unknown == UnknownKeys.Infer)
            member = members.Add(new(members.TakeNameFor(step), step, HintedShape(hint, depth)));
        member?.IsDeclared = true;
        return member;
    }

    /// <summary>A hint may name a field by its source key or by its column.</summary>
    private static Member? Find(Members members, string name) =>
        members.SpeltAs(name)
        ?? members.AlikeTo(name)
        ?? members.All.Find(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private void ApplyJobsRuleWithin(Shape shape, DataType hinted)
    {
        ApplyJobsRule(shape, hinted);
        if (shape.Element is not null && hinted.ElementType is DataType element)
            ApplyJobsRuleWithin(shape.Element, element);
        foreach (Field field in (hinted as StructType)?.Fields ?? [])
        {
            if (shape.Members is not null && Find(shape.Members, field.Name) is Member member)
                ApplyJobsRuleWithin(member.Shape, field.Type);
        }
    }

    private Shape HintedShape(SchemaHint hint, int depth)
    {
        if (depth == hint.Path.Count - 1)
            return Of(null, hint.Type);
        return IsElement(hint.Path[depth + 1])
            ? new() { Kind = ShapeKind.Array, IsFixed = true }
            : new()
            {
                Kind = ShapeKind.Struct,
                IsFixed = true,
                Members = new(request, UnknownKeys.Infer),
            };
    }
}
