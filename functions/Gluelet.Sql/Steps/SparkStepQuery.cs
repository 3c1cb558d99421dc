using Gluelet.Sql.Native;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Translation;
using Gluelet.Sql.Spark.Values;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Sql.Steps;

internal sealed class SparkStepQuery(SqlTransform transform) : IStepQuery
{
    private readonly Relation _query = Parse(transform);
    private Emitter? _emitter;

    public string Label => transform.Label;

    /// <summary>A step reads its views, and nothing else.</summary>
    public static Query Translate(Relation query, Emitter emitter, IReadOnlyDictionary<string, StructType> views) =>
        new QueryTranslator(emitter, leaf =>
        {
            string name = string.Join('.', ((NamedTable)leaf).Parts);
            return views.TryGetValue(name, out StructType? schema)
                ? new Scan(SqlText.Name(name), schema)
                : throw new TranslationException(
                    $"a step can read input and the job's lookups, and '{Printable.Excerpt(name)}' is neither"
                );
        }).Translate(query);

    public bool Mentions(string lookup) => transform.Query.Contains(lookup, StringComparison.OrdinalIgnoreCase);

    public BoundQuery Bind(Database database, IReadOnlyDictionary<string, StructType> views)
    {
        Query query = Translate(_query, _emitter ??= new(new(database)), views);
        return new(query.NamedSql, type =>
            (type, (StructType)StepInput.WithSpellings(query.Schema, views[StepInput.Name]))
        );
    }

    private static Relation Parse(SqlTransform transform)
    {
        try
        {
            return SparkParser.Query(transform.Query);
        }
        catch (InvalidJobException wrong)
        {
            throw new InvalidJobException($"{transform.Label}: {wrong.Message}", wrong);
        }
    }
}
