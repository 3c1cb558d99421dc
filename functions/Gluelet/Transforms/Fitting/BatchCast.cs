using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Typed;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Transforms.Fitting;

internal static class BatchCast
{
    /// <inheritdoc cref="RowCaster"/>
    public static CastRows To(Batch rows, StructType schema, ReadRequest request, bool hasRescueColumn)
    {
        RecordOptions records = new();
        BatchWork work = new(new(request, records) { HasRescueColumn = hasRescueColumn }, rows.SourcePath);
        Column cast = new Cast(work, records.Times, ConversionRule.Exact).To(schema, Column.Of(rows), Place.Root);
        return work.HasRescued && !hasRescueColumn
            ? new(Rows: null, Warning: null)
            : new(work.WithRescued(cast).ToBatch(rows.SourcePath), work.Warning);
    }
}
