using Gluelet.Columns;

namespace Gluelet.Transforms;

/// <summary>What an <see cref="Formats.ISqlEngine"/> also is, if it can run a job's queries.</summary>
internal interface ISqlSteps
{
    IStep OpenStep(SqlTransform transform, IRowSink next, TransformContext context);
}
