using Gluelet.Sql.Native;
using Gluelet.Sql.Tokens;
using Gluelet.Sql.Vectors;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Sql.Steps;

internal sealed class DuckDbStepQuery(SqlTransform transform) : IStepQuery
{
    private readonly List<SqlToken> _tokens =
        SqlToken.Statements(transform.Query) is [List<SqlToken> only]
        && only[0].Is("SELECT", "WITH", "FROM", "(", "PIVOT", "UNPIVOT")
            ? only
            : throw new InvalidJobException($"{transform.Label}: the query must be one SELECT");

    public string Label => transform.Label;

    public bool Mentions(string lookup) =>
        _tokens.Exists(token => token.Value.Equals(lookup, StringComparison.OrdinalIgnoreCase));

    public BoundQuery Bind(Database database, IReadOnlyDictionary<string, StructType> views)
    {
        string query = SqlToken.Join(_tokens);
        database.Execute($"DESCRIBE {query}");

        // A result calls a leaf with no type INTEGER. Only typeof tells them apart, and it runs nothing.
        List<SqlToken> spelling = SqlToken.Statements(
            database.Texts($"SELECT typeof((SELECT __row FROM ({query}) __row LIMIT 0))")[0][0]!
        )[0];
        Queue<bool> areUntyped = new(
            spelling
                .Zip(spelling.Skip(1))
                .Where(pair => pair.First.Is("INTEGER", SqlText.Untyped) && pair.Second.Is(",", ")", "["))
                .Select(pair => !pair.First.Is("INTEGER"))
        );
        return new(query, reported =>
        {
            VectorType type = reported.MapLeaves(Marked);
            return (type, (StructType)StepInput.WithSpellings(type.ToDataType(), views[StepInput.Name]));
        });

        VectorType Marked(VectorType leaf) =>
            leaf.Id is TypeId.Integer or TypeId.Null && areUntyped.TryDequeue(out bool isUntyped) && isUntyped
                ? leaf with
                {
                    Id = TypeId.Null,
                }
                : leaf;
    }
}
