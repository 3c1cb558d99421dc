using Gluelet.Columns;

namespace Gluelet.Transforms;

/// <summary>What an <see cref="Formats.ISqlEngine"/> also is, if it can run a job's queries.</summary>
internal interface ISqlSteps
{
    /// <summary>Whether a query surely does nothing with a column but pass it on.</summary>
    bool PassesOn(SqlTransform transform, string column);

    IStep OpenStep(JoinTransform transform, IRowSink next, TransformContext context);

    IStep OpenStep(SqlTransform transform, IRowSink next, TransformContext context);
}
