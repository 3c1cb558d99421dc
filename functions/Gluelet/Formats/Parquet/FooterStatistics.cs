using Gluelet.Types;
using Parquet.Meta;
using DecimalType = Gluelet.Types.DecimalType;

namespace Gluelet.Formats.Parquet;

/// <summary>Adds up the statistics of a file's row groups.</summary>
internal static class FooterStatistics
{
    /// <summary>A wider decimal is stored as bytes.</summary>
    private const int MaxDigitsInLong = 18;

    private static readonly Comparer<byte[]> s_byteOrder = Comparer<byte[]>.Create(
        (a, b) => a.AsSpan().SequenceCompareTo(b)
    );

    public static FileStatistics Of(
        IReadOnlyList<RowGroup> groups,
        StructType columns,
        TimestampUnit unit,
        int maxColumns
    ) =>
        new([
            .. Scalars(columns, [], firstLeaf: 0)
                .Take(maxColumns)
                .Select(scalar => Of(groups, scalar.Path, scalar.Type, scalar.Leaf))
                .Select(column => InMicroseconds(column, unit)),
        ]);

    private static ColumnStatistics InMicroseconds(ColumnStatistics column, TimestampUnit unit) =>
        unit == TimestampUnit.Milliseconds && column is { Type.Kind: TypeKind.Timestamp, Bounds: Bounds.Whole stored }
            ? column with
            {
                Bounds = new Bounds.Whole(stored.Min * 1000, stored.Max * 1000),
            }
            : column;

    private static IEnumerable<(string[] Path, DataType Type, int Leaf)> Scalars(
        StructType row,
        string[] path,
        int firstLeaf
    )
    {
        int leaf = firstLeaf;
        foreach (Field field in row.Fields)
        {
            if (field.Type is StructType inner)
            {
                foreach ((string[], DataType, int) scalar in Scalars(inner, [.. path, field.Name], leaf))
                    yield return scalar;
            }
            else if (!field.Type.IsNested)
            {
                yield return ([.. path, field.Name], field.Type, leaf);
            }

            leaf += field.Type.LeafCount;
        }
    }

    private static ColumnStatistics Of(IReadOnlyList<RowGroup> groups, string[] path, DataType type, int leaf)
    {
        ColumnMetaData[] chunks = [.. groups.Select(group => group.Columns[leaf].MetaData!)];
        Statistics[] filled =
        [
            .. chunks.Where(chunk => chunk.Statistics!.NullCount < chunk.NumValues).Select(chunk => chunk.Statistics!),
        ];
        bool hasBounds = filled.Length > 0 && filled.All(range => range is { MinValue: not null, MaxValue: not null });
        return new(
            path,
            type,
            chunks.Sum(chunk => chunk.Statistics!.NullCount ?? 0),
            hasBounds ? BoundsOf(type, filled) : null
        );
    }

    private static Bounds? BoundsOf(DataType type, Statistics[] groups)
    {
        IEnumerable<byte[]> least = groups.Select(range => range.MinValue!);
        IEnumerable<byte[]> greatest = groups.Select(range => range.MaxValue!);
        return type switch
        {
            { Kind: TypeKind.String } => new Bounds.Text(least.Min(s_byteOrder)!, greatest.Max(s_byteOrder)!),
            { Kind: TypeKind.Float or TypeKind.Double } => new Bounds.Floating(
                least.Min(ReadFloating),
                greatest.Max(ReadFloating)
            ),
            { Kind: TypeKind.Boolean or TypeKind.Binary } or DecimalType { Precision: > MaxDigitsInLong } => null,
            _ => new Bounds.Whole(least.Min(ReadWhole), greatest.Max(ReadWhole)),
        };
    }

    private static double ReadFloating(byte[] plain) =>
        plain.Length == sizeof(float) ? BitConverter.ToSingle(plain) : BitConverter.ToDouble(plain);

    private static long ReadWhole(byte[] plain) =>
        plain.Length == sizeof(int) ? BitConverter.ToInt32(plain) : BitConverter.ToInt64(plain);
}
