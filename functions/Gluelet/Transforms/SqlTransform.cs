using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;

namespace Gluelet.Transforms;

/// <summary>A query over all the rows of one read.</summary>
internal sealed record SqlTransform(string Query, string Label) : ITransform
{
    public static OptionGroup Declared { get; } = new();

    private static readonly Option<string?> s_query = Declared.NonEmptyText("query");

    public static ITransform From(OptionSet options, string label) => new SqlTransform(options.Require(s_query), label);

    public FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        ((ISqlSteps)context.Request.RequiredSql).PassesOn(Query, field.Steps[0]!) ? field : null;

    public IStep Open(IRowSink next, TransformContext context) =>
        ((ISqlSteps)context.Request.RequiredSql).OpenStep(this, next, context);
}
