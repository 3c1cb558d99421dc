using Gluelet.Types;

namespace Gluelet.Formats.Json.Inference;

/// <summary>What is known before the first record: the table's types, then the job's schema or hints, and the columns that Gluelet adds.</summary>
internal sealed class DeclaredShapes(RecordOptions options, ReadRequest request)
{
    private readonly ColumnNames _names = request.Names;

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
        foreach (
            (string? name, ColumnRole role) in (ReadOnlySpan<(string?, ColumnRole)>)
                [
                    (options.FileNameColumn, ColumnRole.FileName),
                    (options.FileTimeColumn, ColumnRole.FileTime),
                    (options.CorruptColumn, ColumnRole.Corrupt),
                    (options.RescuedColumn, ColumnRole.Rescued),
                ]
        )
        {
            if (name is not null)
                roles[_names.NameFor(name)] = role;
        }
        Shape root = Struct(request.TableSchema, options.Schema, roles);
        foreach (
            SchemaHint hint in options
                .Hints.Where(hint => !roles.ContainsKey(hint.Path[0]))
                .OrderBy(hint => hint.Path.Count)
        )
            Hint(root, hint, depth: 0);
        foreach (
            (string name, ColumnRole role) in roles
                .OrderBy(added => added.Value is ColumnRole.Corrupt or ColumnRole.Rescued)
                .ThenBy(added => added.Value)
        )
        {
            if (root.Members!.All.Exists(member => member.Role == role))
                continue;
            root.Members.Add(
                new(name, name, Scalar(TypeOf(role)))
                {
                    Role = role,
                    IsPresent =
                        role is ColumnRole.FileName or ColumnRole.FileTime
                        || (role == ColumnRole.Rescued && options.RescuesAll),
                }
            );
        }
        return root;
    }

    private static DataType TypeOf(ColumnRole role) =>
        role == ColumnRole.FileTime ? DataType.Timestamp : DataType.String;

    private static Shape Scalar(DataType type) =>
        new()
        {
            Kind = ShapeKind.Scalar,
            Scalar = type,
            IsFixed = true,
        };

    private Shape Of(DataType? table, DataType? declared) =>
        (table ?? declared!) switch
        {
            StructType => Struct(table as StructType, declared as StructType, []),
            ArrayType => new()
            {
                Kind = ShapeKind.Array,
                IsFixed = true,
                Element = Of((table as ArrayType)?.Element, (declared as ArrayType)?.Element),
            },
            MapType { Key.Kind: not TypeKind.String } map => throw new GlueletException(
                $"the table has a column of type {map}, and the keys of a JSON object can only fill a map of strings"
            ),
            MapType => new()
            {
                Kind = ShapeKind.Map,
                IsFixed = true,
                Element = Of((table as MapType)?.Value, (declared as MapType)?.Value),
            },
            // A catalog has one name for both kinds of timestamp.
            { Kind: TypeKind.Timestamp } when declared == DataType.TimestampNtz => Scalar(declared),
            DataType type => Scalar(type),
        };

    private Shape Struct(StructType? table, StructType? declared, Dictionary<string, ColumnRole> roles)
    {
        bool mayGrow = table is null || Growth == UnknownKeys.Infer;
        Members members = new(
            _names,
            declared is null || (!mayGrow && Growth == UnknownKeys.Rescue) ? Growth : OutsideSchema
        );
        List<Field> wanted = Named(declared);
        Dictionary<string, Field> unmatched = wanted.ToDictionary(
            field => field.Name,
            StringComparer.OrdinalIgnoreCase
        );
        foreach (string name in roles.Keys)
            members.Reserve(name);
        foreach (Field field in table?.Fields ?? [])
        {
            unmatched.Remove(field.Name, out Field? same);
            ColumnRole role = roles.GetValueOrDefault(
                field.Name,
                declared is not null && same is null ? ColumnRole.Absent : ColumnRole.Data
            );
            members.Add(
                Declare(field with { Spelling = field.Spelling ?? same?.Spelling }, role, Of(field.Type, same?.Type))
            );
        }
        foreach (Field field in wanted.Where(field => unmatched.ContainsKey(field.Name)))
        {
            if (mayGrow || roles.ContainsKey(field.Name))
                members.Add(Declare(field, roles.GetValueOrDefault(field.Name), Of(null, field.Type)));
            else if (Growth == UnknownKeys.Fail)
                throw new GlueletException(
                    $"the job's schema has the field {Printable.Excerpt(field.Name)}, which the table lacks, and schemaEvolutionMode is fail. Add it to the table, or choose another mode"
                );
        }
        return new()
        {
            Kind = ShapeKind.Struct,
            IsFixed = true,
            Members = members,
        };
    }

    private static Member Declare(Field field, ColumnRole role, Shape shape) =>
        role > ColumnRole.Absent && field.Type != TypeOf(role)
            ? throw new GlueletException(
                $"the column {Printable.Excerpt(field.Name)} is {field.Type}, and the job fills it with a {TypeOf(role)}. Choose another name in format_options"
            )
            : new(field.Name, field.Spelling ?? field.Name, shape) { Role = role, IsDeclared = true };

    private List<Field> Named(StructType? declared)
    {
        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
        return
        [
            .. (declared?.Fields ?? []).Select(field => new Field(
                _names.UniqueNameFor(field.Name, taken),
                field.Type,
                field.Spelling ?? field.Name
            )),
        ];
    }

    /// <summary>A hint adds its field if need be, and gives way where the table has a type already.</summary>
    private void Hint(Shape parent, SchemaHint hint, int depth)
    {
        string step = hint.Path[depth];
        bool isLast = depth == hint.Path.Count - 1;
        Shape? child = parent.Kind switch
        {
            ShapeKind.Array when IsElement(step) => parent.Element ??= HintedShape(hint, depth),
            ShapeKind.Struct => (parent.Members!.SpeltAs(step) ?? parent.Members.AlikeTo(step))?.Shape
                ?? (
                    parent.Members.Unknown == UnknownKeys.Infer
                        ? parent
                            .Members.Add(new(parent.Members.TakeNameFor(step), step, HintedShape(hint, depth)))
                            .Shape
                        : null
                ),
            _ => null,
        };
        if (child is null)
            return;
        if (!isLast)
            Hint(child, hint, depth + 1);
        else if (child.Scalar == DataType.Timestamp && hint.Type == DataType.TimestampNtz)
            child.Scalar = hint.Type;
    }

    private Shape HintedShape(SchemaHint hint, int depth) =>
        depth == hint.Path.Count - 1 ? Of(null, hint.Type)
        : IsElement(hint.Path[depth + 1]) ? new() { Kind = ShapeKind.Array, IsFixed = true }
        : new()
        {
            Kind = ShapeKind.Struct,
            IsFixed = true,
            Members = new(_names, UnknownKeys.Infer),
        };

    private static bool IsElement(string step) => step.Equals("element", StringComparison.OrdinalIgnoreCase);
}
