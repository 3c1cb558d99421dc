using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Types;
using ArrayData = Apache.Arrow.ArrayData;

namespace Gluelet.Transforms.Steps;

/// <summary>
/// The kinds of value that the cells of a CSV column have shown. They are JSON's, so every whole number is a long and
/// a time is a string. Any number of threads may split while one learns.
/// </summary>
internal sealed class CellKinds(TextValues values)
{
    private static readonly DataType s_digits = new DecimalType(DecimalType.MaxPrecision, 0);
    private static readonly DataType[] s_kinds =
    [
        DataType.Boolean,
        DataType.Long,
        DataType.Double,
        s_digits,
        DataType.String,
    ];

    private volatile DataType[] _seen = [];

    /// <summary>The cells' text, with <see cref="DataType.Choices"/>. A new kind is a lesson for the work.</summary>
    public Column Split(Column cells, BatchWork work)
    {
        DataType[] seen = _seen;
        DataType?[] kinds = new DataType?[cells.Length];
        for (int i = 0; i < kinds.Length; i++)
            kinds[i] = cells.IsValid(i) ? KindOf(cells.Data.BytesAt(i)) : null;
        if (kinds.OfType<DataType>().Except(seen).ToArray() is [_, ..] unseen)
            work.Lessons.Add(() => _seen = [.. s_kinds.Intersect([.. _seen, .. unseen])]);
        if (seen.Length == 0)
            return Column.Nulls(DataType.Untyped, cells.Length);

        StructType choices = new([.. seen.Select(kind => new Field(kind.KindName, kind))]);
        ArrayData[] children = Array.ConvertAll(seen, kind => ValuesOf(kind, cells, kinds));
        ArrayData text = cells.Data;
        return new(
            DataType.String with
            {
                Choices = choices,
            },
            new(text.DataType, text.Length, text.NullCount, 0, text.Buffers, children)
        );
    }

    private DataType KindOf(ReadOnlySpan<byte> cell) =>
        values.TypeOf(cell) switch
        {
            { IsInteger: true } => DataType.Long,
            { IsTime: true } => DataType.String,
            DecimalType => s_digits,
            DataType type => type,
        };

    private ArrayData ValuesOf(DataType kind, Column cells, DataType?[] kinds)
    {
        ColumnBuilder column = new(kind);
        for (int i = 0; i < kinds.Length; i++)
        {
            if (!ReferenceEquals(kinds[i], kind) || !values.TryAppend(cells.Data.BytesAt(i), column))
                column.AppendNull();
        }
        return column.Build();
    }
}
