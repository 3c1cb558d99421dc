using Gluelet.Formats;
using Gluelet.Types;

namespace Gluelet.Transforms.Fitting;

/// <summary>
/// Follows the source's fields through the transforms to the table, so that each value is converted once, from its
/// source text. By way of an inferred double, <c>1.50</c> would reach a string column as <c>1.5</c>.
/// </summary>
internal sealed class TableRoutes(IReadOnlyList<ITransform> transforms, TransformContext context)
{
    private readonly ReadRequest _request = context.Request;

    /// <summary>
    /// The table's columns that no transform touches. The reader fills these itself, just as it would with no
    /// transforms.
    /// </summary>
    public StructType? UntouchedColumns()
    {
        // A query may filter the rows, and only those that it keeps have to fit.
        if (_request.TableSchema is null || !transforms.All(transform => transform is ColumnTransform))
            return null;
        IEnumerable<Field> ofSource = _request.TableSchema.Fields.Where(field => !context.IsAddedColumn(field.Name));
        // A step that makes a field of the column's own name means to fill the column.
        ITransform[] makers = [.. transforms.Where(transform => transform is ColumnTransform { OnlySelects: false })];
        return new([
            .. ofSource.Where(field => StaysInPlace(field.Key, transforms) && StaysInPlace(field.Name, makers)),
        ]);
    }

    /// <inheritdoc cref="ReadRequest.LaterTypeOf"/>
    public DataType? LaterTypeOf(FieldRoute route)
    {
        if (_request.TableSchema is not DataType type || Follow(route, transforms) is not FieldRoute end)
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

    private bool StaysInPlace(string name, IReadOnlyList<ITransform> steps) =>
        Follow(new(name) { IsStruct = true }, steps) is { Steps: [string same] }
        && same.Equals(name, StringComparison.OrdinalIgnoreCase);

    private FieldRoute? Follow(FieldRoute? route, IReadOnlyList<ITransform> steps)
    {
        foreach (ITransform transform in steps)
            route = route is null ? null : transform.Follow(route, context);
        return route;
    }
}
