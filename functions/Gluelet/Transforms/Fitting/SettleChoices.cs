using Gluelet.Columns;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Transforms.Fitting;

/// <summary>Turns each column of mixed kinds into its widened type, and rescues what that would round.</summary>
internal sealed class SettleChoices() : ColumnTransform(label: "")
{
    public override Column Apply(Column rows, BatchWork work)
    {
        DataType plain = rows.Type.Map(scalar: type => type with { Choices = null });
        if (plain == rows.Type)
            return rows;
        return work.WithRescued(
            new Cast(work, work.Context.Records.Times, ConversionRule.Exact).To(plain, rows, Place.Root)
        );
    }
}
