using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Formats.Text.Writing;
using Gluelet.Options;
using Gluelet.Time;
using Gluelet.Types;
using ArrayData = Apache.Arrow.ArrayData;

namespace Gluelet.Formats.LibSvm;

/// <summary>Two columns: a number, and one of Spark ML's vectors.</summary>
internal sealed class LibSvmTarget(OptionSet options) : LineFormat(options, forTable: false), IFragmentEncoder
{
    public override StorageFormat Storage => StoredAs("libsvm", serDe: "", []);

    protected override string Extension => ".libsvm";

    public override IFragmentEncoder CreateEncoder() => this;

    public void Encode(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output)
    {
        // The schema may be provisional. If it stays, it is refused before any file is kept.
        if (ProblemWith(batch.Schema) is not null)
            return;
        foreach (int row in rows)
        {
            if (!batch.Columns[0].IsValid(row) || !batch.Columns[1].IsValid(row))
                throw new BadDataException(
                    "a row has no label or no vector, and libsvm has no null. Filter such rows out"
                );
            ScalarWriter.Write(batch.Columns[0], batch.Schema.Fields[0].Type, row, DateTimeFormats.Default, output);
            WriteVector(batch.Columns[1], row, output);
            output.Append(LineEnd);
        }
    }

    protected override string? ProblemWith(StructType columns) =>
        columns.Fields is [{ Type.IsNumber: true }, { Type: StructType vector }] && vector.Equals(SparkVector.Type)
            ? null
            : $"a libsvm target takes a number and then a vector, which is a {SparkVector.Type}. "
                + $"The rows are {Printable.Excerpt(columns.ToString())}. Select those two columns";

    private static void WriteVector(ArrayData vectors, int row, ByteBuffer output)
    {
        ArrayData type = vectors.Children[0];
        bool isDense = type.IsValid(row) && type.Values<sbyte>()[row] == SparkVector.Dense;
        ReadOnlySpan<double> values = ElementsOf<double>(vectors.Children[3], row);
        ReadOnlySpan<int> indices = isDense ? [] : ElementsOf<int>(vectors.Children[2], row);
        if (!isDense && indices.Length != values.Length)
            throw Damaged();
        for (int i = 0; i < values.Length; i++)
        {
            if (!isDense && indices[i] <= (i == 0 ? -1 : indices[i - 1]))
                throw Damaged();
            output.Append((byte)' ');
            ScalarWriter.WriteInteger((isDense ? i : indices[i]) + 1L, output);
            output.Append((byte)':');
            ScalarWriter.WriteDouble(values[i], output);
        }
    }

    private static ReadOnlySpan<T> ElementsOf<T>(ArrayData arrays, int row)
        where T : unmanaged
    {
        if (!arrays.IsValid(row))
            throw Damaged();
        (int start, int end) = (arrays.Offsets()[row], arrays.Offsets()[row + 1]);
        for (int element = start; element < end; element++)
        {
            if (!arrays.Children[0].IsValid(element))
                throw Damaged();
        }

        return arrays.Children[0].Values<T>()[start..end];
    }

    private static BadDataException Damaged() =>
        new("a vector is damaged. Expected values without a null, and in a sparse one a rising index for each");
}
