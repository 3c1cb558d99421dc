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
    /// The table's columns that no transform touches. The reader fills these itself, just as it would with no transforms.
    /// </summary>
    public StructType? UntouchedColumns()
    {
        // A query may filter the rows, and only those that it keeps have to fit.
        if (_request.TableSchema is null || !transforms.All(transform => transform is ColumnTransform))
            return null;
        IEnumerable<Field> ofSource = _request.TableSchema.Fields.Where(field => !context.IsAddedColumn(field.Name));
        return new([.. ofSource.Where(field => StaysInPlace(field.Key) && StaysInPlace(field.Name))]);
    }

    /// <inheritdoc cref="ReadRequest.LaterTypeOf"/>
    public DataType? LaterTypeOf(FieldRoute route)
    {
        if (_request.TableSchema is not DataType type || Follow(route) is not FieldRoute end)
            return null;
        foreach (string? step in end.Steps)
        {
            DataType? inner = step is null
                ? type.ElementType
                : (type is StructType row ? context.OwnersOf(row).Find(step)?.Column.Type : null);
            if (inner is null)
                return type is StructType && step is not null && _request.Evolution == SchemaEvolution.Rescue
                    ? DataType.UnparsedJson
                    : null;
            type = inner;
        }

        return type;
    }

    private bool StaysInPlace(string name) =>
        Follow(new(name) { IsStruct = true }) is { Steps: [string same] }
        && same.Equals(name, StringComparison.OrdinalIgnoreCase);

    private FieldRoute? Follow(FieldRoute? route)
    {
        foreach (ITransform transform in transforms)
            route = route is null ? null : transform.Follow(route, context);
        return route;
    }
}
