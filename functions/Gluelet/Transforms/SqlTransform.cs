using Gluelet.Columns;
using Gluelet.Options;

namespace Gluelet.Transforms;

/// <summary>A query over all the rows of one read.</summary>
internal sealed record SqlTransform(string Query, string Label) : ITransform
{
    public static ITransform Parse(OptionSet options, string label) =>
        new SqlTransform(options.RequiredText("query"), label);

    public IStep Open(IRowSink next, TransformContext context) =>
        ((ISqlSteps)context.Request.RequiredSql).OpenStep(this, next, context);
}
