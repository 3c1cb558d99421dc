using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;

namespace Gluelet.Transforms;

/// <summary>Glue's <c>Join</c>, of the rows with one of the job's lookups.</summary>
internal sealed record JoinTransform(string Lookup, (FieldPath Own, FieldPath Other)[] Keys, bool IsLeft, string Label)
    : ITransform
{
    public static OptionGroup Declared { get; } = new();

    private static readonly Option<string?> s_lookup = Declared.NonEmptyText("frame2");
    private static readonly Option<string[]> s_ownKeys = Declared.Texts("keys1");
    private static readonly Option<string[]> s_otherKeys = Declared.Texts("keys2");
    private static readonly Option<bool> s_isLeft = Declared.Choice("how", false, ("inner", false), ("left", true));

    public static ITransform From(OptionSet options, string label)
    {
        FieldPath[] own = options.Get(s_ownKeys, paths => Array.ConvertAll(paths, FieldPath.Parse));
        FieldPath[] other = options.Get(s_otherKeys, paths => Array.ConvertAll(paths, FieldPath.Parse));
        if (own.Length == 0 || own.Length != other.Length)
            throw options.Wrong(
                s_otherKeys,
                "keys1 and keys2 must name as many fields as each other, and at least one"
            );
        return new JoinTransform(options.Require(s_lookup), [.. own.Zip(other)], options.Get(s_isLeft), label);
    }

    public FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        Keys.Any(key => key.Own.Names[0].Equals(field.Steps[0], StringComparison.OrdinalIgnoreCase)) ? null : field;

    public IStep Open(IRowSink next, TransformContext context) =>
        ((ISqlSteps)context.Request.RequiredSql).OpenStep(this, next, context);
}
