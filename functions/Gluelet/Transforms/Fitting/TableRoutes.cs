using Gluelet.Formats;
using Gluelet.Types;

namespace Gluelet.Transforms.Fitting;

/// <summary>
/// Follows the source's fields through the transforms to the table, so that each value is converted once, from its
/// source text. By way of an inferred double, <c>1.50</c> would reach a string column as <c>1.5</c>.
/// </summary>
/// <param name="after">A transform that makes the fields itself. Null for those of the source.</param>
internal sealed class TableRoutes(TransformContext context, ITransform? after = null)
{
    private readonly ReadRequest _request = context.Request;
    private readonly IReadOnlyList<ITransform> _transforms = after is null
        ? context.Transforms
        : [.. context.Transforms.SkipWhile(other => other != after).Skip(1)];

    /// <summary>The request for rows that the transforms will get, with their keys as the source spells them.</summary>
    public ReadRequest ReaderRequest() =>
        _request with
        {
            TableSchema = UntouchedColumns(),
            LaterTypeOf = LaterTypeOf,
            Discards = Discards,
            Names = ColumnNames.Verbatim,
            TargetNames = _request.Names,
            DefersUntypedFields = false,
            PartitionKeys = [],
            Evolution = SchemaEvolution.AddNewColumns,
            MarksUntypedFields = true,
            SeparateKeys = SeparateKeysOf(_request.TableSchema).ToHashSet(),
            KeepsChoices = context.KeepsChoices,
            Caster = BatchCast.To,
        };

    private static IEnumerable<string> SeparateKeysOf(DataType? type) =>
        type switch
        {
            StructType row => row
                .Fields.Select(field => field.Key)
                .GroupBy(ColumnNames.Verbatim.Fold)
                .Where(alike => alike.Count() > 1)
                .SelectMany(alike => alike)
                .Concat(row.Fields.SelectMany(field => SeparateKeysOf(field.Type))),
            ArrayType array => SeparateKeysOf(array.Element),
            MapType map => SeparateKeysOf(map.Value),
            _ => [],
        };

    /// <summary>
    /// The table's columns that no transform touches. The reader fills these itself, just as it would with no
    /// transforms.
    /// </summary>
    private StructType? UntouchedColumns()
    {
        // A query may filter the rows, and only those that it keeps have to fit.
        if (_request.TableSchema is null || !_transforms.All(transform => transform is ColumnTransform))
            return null;
        IEnumerable<Field> ofSource = _request.TableSchema.Fields.Where(field => !context.IsAddedColumn(field.Name));
        // A step that makes a field of the column's own name means to fill the column.
        ITransform[] makers = [.. _transforms.Where(transform => transform is ColumnTransform { OnlySelects: false })];
        return new([
            .. ofSource.Where(field => StaysInPlace(field.Key, _transforms) && StaysInPlace(field.Name, makers)),
        ]);
    }

    /// <inheritdoc cref="ReadRequest.Discards"/>
    private bool Discards(FieldRoute route) =>
        after is null
        && _transforms is [ITransform first, ..]
        && route.Steps is [string column, ..]
        && !context.IsAddedColumn(column)
        && first.Discards(route);

    /// <inheritdoc cref="ReadRequest.LaterTypeOf"/>
    private DataType? LaterTypeOf(FieldRoute route)
    {
        if (context.HasCells && after is null && IsReadAsText(route))
            return DataType.UnparsedCell;
        if (TypeElsewhere(route) is DataType elsewhere)
            return elsewhere;
        if (_request.TableSchema is not DataType type || Follow(route, _transforms) is not FieldRoute end)
            return null;
        foreach (string? step in end.Steps)
        {
            if (step is null || type is not StructType row)
            {
                if (step is not null || type.ElementType is not DataType element)
                    return null;
                type = element;
                continue;
            }

            // A value that may yet be rescued keeps its source text.
            KeyMatch? match = context.OwnersOf(row).Find(step);
            if (match?.Kind != MatchKind.SameKey && _request.Evolution == SchemaEvolution.Rescue)
                return DataType.UnparsedJson;
            if (match is null)
                return null;
            type = match.Column.Type;
        }

        return type;
    }

    private DataType? TypeElsewhere(FieldRoute? route)
    {
        foreach (ITransform transform in _transforms.TakeWhile(_ => route is not null))
        {
            if (transform.TypeElsewhere(route!, context) is DataType type)
                return type;
            route = transform.Follow(route!, context);
        }
        return null;
    }

    private bool IsReadAsText(FieldRoute route) =>
        _transforms
            .Index()
            .Any(step => Follow(route, _transforms.Take(step.Index)) is FieldRoute met && step.Item.ReadsCellText(met));

    private bool StaysInPlace(string name, IReadOnlyList<ITransform> steps) =>
        Follow(new(name) { IsStruct = true }, steps) is { Steps: [string same] }
        && same.Equals(name, StringComparison.OrdinalIgnoreCase);

    private FieldRoute? Follow(FieldRoute? route, IEnumerable<ITransform> steps)
    {
        foreach (ITransform transform in steps)
            route = route is null ? null : transform.Follow(route, context);
        return route;
    }
}
