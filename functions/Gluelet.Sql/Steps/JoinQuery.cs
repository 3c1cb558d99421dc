using Gluelet.Sql.Native;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Translation;
using Gluelet.Sql.Spark.Values;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Sql.Steps;

/// <summary>A <c>Join</c>, as a query in Spark's dialect.</summary>
internal sealed class JoinQuery(JoinTransform join, TransformContext context) : IStepQuery
{
    private Emitter? _emitter;

    public string Label => join.Label;

    public bool Mentions(string lookup) => lookup.Equals(join.Lookup, StringComparison.OrdinalIgnoreCase);

    public BoundQuery Bind(Database database, IReadOnlyDictionary<string, StructType> views)
    {
        StructType own = views[StepInput.Name];
        Field[] added = [.. views[join.Lookup].Fields.Where(field => !context.IsSafetyColumn(field.Name))];
        StructType schema = new([.. own.Fields, .. added.Select(field => Beside(own, field))]);
        Expression[] columns =
        [
            .. own.Fields.Select(field => Column(StepInput.Name, field.Name)),
            .. added.Select(field => Column(join.Lookup, field.Name)),
        ];
        Expression keysMatch = join
            .Keys.Select(key => new Application(
                "=",
                Column(StepInput.Name, key.Own.Names),
                Column(join.Lookup, key.Other.Names)
            ))
            .Aggregate((a, b) => new("and", a, b));

        // A corrupt record has no key, and must not vanish for that.
        Expression isKept = new Application("isnotnull", Column(join.Lookup, join.Keys[0].Other.Names));
        if (own.Find(context.Records.CorruptColumn) is Field corrupt)
            isKept = new Application("or", isKept, new Application("isnotnull", Column(StepInput.Name, corrupt.Name)));
        Select select = new(
            new Join(new NamedTable(StepInput.Name), new NamedTable(join.Lookup), JoinKind.Left) { On = keysMatch },
            [.. columns.Zip(schema.Fields, (column, field) => new Aliased(column, field.Name))]
        )
        {
            Where = join.IsLeft ? null : isKept,
        };
        Query query = SparkStepQuery.Translate(select, _emitter ??= new(new(database)), views);
        return new(query.NamedSql, type => (type, schema));
    }

    private static Expression Column(string table, params IReadOnlyList<string> path) =>
        path.Aggregate<string, Expression>(new Name(table), (owner, name) => new Member(owner, name));

    /// <summary>Its key names the lookup, so that it never shares a column with a field of the source's.</summary>
    private Field Beside(StructType own, Field field) =>
        own.Find(field.Name) is null
            ? new(field.Name, field.Type, $"{join.Lookup}.{field.Key}")
            : new($"{join.Lookup}.{field.Name}", field.Type);
}
