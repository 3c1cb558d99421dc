using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;

namespace Gluelet.Transforms;

internal enum SqlDialect
{
    DuckDb,
    Spark,
}

/// <summary>A query over all the rows of one read.</summary>
internal sealed record SqlTransform(string Query, SqlDialect Dialect, string Label) : ITransform
{
    public static OptionGroup Declared { get; } = new();

    public static Option<SqlDialect> DialectOption { get; } =
        Declared.Choice("dialect", SqlDialect.DuckDb, ("duckdb", SqlDialect.DuckDb), ("spark", SqlDialect.Spark));

    private static readonly Option<string?> s_query = Declared.NonEmptyText("query");

    public static ITransform From(OptionSet options, string label) =>
        new SqlTransform(options.Require(s_query), options.Get(DialectOption), label);

    public FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        ((ISqlSteps)context.Request.RequiredSql).PassesOn(this, field.Steps[0]!) ? field : null;

    public IStep Open(IRowSink next, TransformContext context) =>
        ((ISqlSteps)context.Request.RequiredSql).OpenStep(this, next, context);
}
