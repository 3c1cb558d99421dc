using Gluelet.Columns;
using Gluelet.Types;
using ArrayData = Apache.Arrow.ArrayData;

namespace Gluelet.Formats.LibSvm;

/// <summary>Turns the text of the column <c>features</c> into vectors.</summary>
internal sealed class VectorSink(IRowSink next, int size, bool isDense) : IRowSink
{
    public static StructType WithVectors(StructType lines) =>
        new([
            .. lines.Fields.Select(field =>
                field.Name == LibSvmCutter.FeaturesColumn ? field with { Type = SparkVector.Type } : field
            ),
        ]);

    public IRowEncoder CreateEncoder() => new Encoder(next.CreateEncoder(), size, isDense);

    public void Append(EncodedRows rows) => next.Append(rows);

    public bool TrySetSchema(StructType schema) => next.TrySetSchema(WithVectors(schema));

    public void Reset() => next.Reset();

    private sealed class Encoder(IRowEncoder next, int size, bool isDense) : IRowEncoder
    {
        private readonly LibSvmLine _line = new();
        private readonly ColumnBuilder _vectors = new(SparkVector.Type);

        public EncodedRows Encode(Batch batch)
        {
            int at = batch.Schema.IndexOf(LibSvmCutter.FeaturesColumn);
            ArrayData[] columns = [.. batch.Columns];
            _vectors.Clear();
            for (int row = 0; row < batch.Length; row++)
            {
                if (columns[at].IsValid(row) && _line.TryParse(columns[at].BytesAt(row)))
                    AppendVector();
                else
                    _vectors.AppendNull();
            }

            columns[at] = _vectors.Build();
            return next.Encode(batch with { Schema = WithVectors(batch.Schema), Columns = columns });
        }

        private void AppendVector()
        {
            ColumnBuilder[] fields = _vectors.Children;
            (ColumnBuilder type, ColumnBuilder sizes, ColumnBuilder indices, ColumnBuilder values) = (
                fields[0],
                fields[1],
                fields[2],
                fields[3]
            );
            type.Append(isDense ? SparkVector.Dense : SparkVector.Sparse);
            if (isDense)
            {
                sizes.AppendNull();
                indices.AppendNull();
                Span<double> all = values.Children[0].AppendRun<double>(size, present: []);
                all.Clear();
                foreach ((int index, double value) in _line.Indexes.Zip(_line.Values))
                    all[index] = value;
            }
            else
            {
                // As in Spark, a sparse vector keeps no zero.
                sizes.Append(size);
                foreach ((int index, double value) in _line.Indexes.Zip(_line.Values).Where(pair => pair.Second != 0))
                {
                    indices.Children[0].Append(index);
                    values.Children[0].Append(value);
                }

                indices.AppendNested();
            }

            values.AppendNested();
            _vectors.AppendNested();
        }
    }
}
