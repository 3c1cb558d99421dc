using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Transforms.Relational;

/// <summary>Flattens structs, and moves each array's elements to a child table, which a key joins back.</summary>
internal sealed record Relationalize(string Label) : ITransform
{
    /// <summary>What follows an array's path in the names of its elements' columns.</summary>
    public const string Element = ".val";

    public static OptionGroup Declared { get; } = new OptionGroup().WithoutEffect("staging_path", "name");

    /// <summary>Null until a conversion has a place for the children.</summary>
    public IChildSinks? Children { get; init; }

    public FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        field is { IsStruct: false, IsArray: false } && PlaceOf(field) is ("", string column)
            ? field with
            {
                Steps = [column],
            }
            : null;

    public DataType? TypeElsewhere(FieldRoute field, TransformContext context)
    {
        (string child, string column) = PlaceOf(field);
        if (field.IsArray)
            return IsKnown(column) ? ArrayType.OfAnything : null;
        return !field.IsStruct && Children?.Plan.Known.GetValueOrDefault(child) is StructType table
            ? context.OwnersOf(table).Find(column)?.Column.Type
            : null;
    }

    public IStep Open(IRowSink next, TransformContext context) =>
        new RelationalizeStep(
            Label,
            Children ?? throw new InvalidJobException($"{Label}: its tables need a job's target to stand beside"),
            next,
            context
        );

    private bool IsKnown(string path) => Children?.Plan.Known.ContainsKey(path) == true;

    /// <summary>The table that gets a field, and its path there.</summary>
    private (string Table, string Column) PlaceOf(FieldRoute field)
    {
        (string table, string column) = ("", "");
        foreach ((int at, string? step) in field.Steps.Index())
        {
            if (step is null)
                (table, column) = (column, column + Element);
            else
                column = at == 0 ? step : $"{column}.{step}";

            // A lone value is an array of one.
            bool isArray = at + 1 < field.Steps.Count ? field.Steps[at + 1] is null : field.IsArray;
            while (!isArray && IsKnown(column))
                (table, column) = (column, column + Element);
        }
        return (table, column);
    }
}
