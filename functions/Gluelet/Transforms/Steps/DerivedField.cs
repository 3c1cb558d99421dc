using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Transforms.Steps;

/// <summary>A field that is made of another's values, one by one, at any depth.</summary>
/// <param name="Alias">Null if it takes the place of its source.</param>
internal sealed record DerivedField(FieldPath Source, FieldPath? Alias)
{
    /// <param name="place">Where the values come from.</param>
    /// <param name="result">Where their results will stand.</param>
    public delegate Column Derive(Column values, Place place, FieldRoute result);

    /// <summary>The path that an option gives for values that come from <paramref name="source"/>.</summary>
    public static FieldPath Destination(OptionSet options, Option<FieldPath?> option, FieldPath source)
    {
        FieldPath path = options.Require(option);
        return path.IsReachableFrom(source)
            ? path
            : throw options.Wrong(
                option,
                $"{Printable.Excerpt(path.Text)} is inside an array that {Printable.Excerpt(source.Text)} is not in"
            );
    }

    public bool Touches(FieldRoute field) => Source.Touches(field) || Alias?.Touches(field) == true;

    public Column Apply(Column rows, BatchWork work, Derive derive)
    {
        if (Alias is null)
            return Source.Replace(rows, work, (field, place) =>
                [field with { Column = Each(field.Column, place, (values, at) => derive(values, at, new(at.Steps))) }]
            );
        int depth = Source.SharedDepth(Alias);
        return Source.ChangeStruct(depth, rows, work, (holder, place) =>
            AddTo(holder, place, Source.Skip(depth), Alias.Skip(depth), work, derive)
        );
    }

    private Column AddTo(Column holder, Place start, FieldPath source, FieldPath alias, BatchWork work, Derive derive)
    {
        if (source.Get(holder, work, start, (values, place) => Each(values, place, Results)) is (Column made, _))
            return alias.Add(holder, made, start);
        if (source.ArrayCount > 0)
            return holder;
        return alias.Add(holder, Results(Column.Nulls(DataType.Untyped, holder.Length), start), start);

        // The arrays that the values leave behind become arrays of the new field.
        Column Results(Column values, Place place)
        {
            IEnumerable<string?> arrays = place.Steps.Skip(start.Steps.Length).Where(step => step is null);
            return derive(values, place, new([.. start.Steps, .. alias.Names, .. arrays]));
        }
    }

    private Column Each(Column values, Place place, Func<Column, Place, Column> change) =>
        Source.MeansElements ? FieldPath.InArrays(values, place, change) : change(values, place);
}
