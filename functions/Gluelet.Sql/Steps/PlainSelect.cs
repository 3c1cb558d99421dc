using System.Collections.Concurrent;
using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Steps;

/// <summary>
/// A query of the form <c>SELECT list FROM input WHERE condition ORDER BY names</c>, in which a column's use shows in
/// its tokens.
/// </summary>
internal sealed class PlainSelect(List<SqlToken> tokens, int from)
{
    /// <summary>With any of these a query may read a column without naming it.</summary>
    private static readonly string[] s_indirect =
    [
        "SELECT",
        "FROM",
        "input",
        "myDataSource",
        "COLUMNS",
        "DISTINCT",
        "GROUP",
        "ALL",
        "UNION",
        "EXCEPT",
        "INTERSECT",
        "RENAME",
        "LIKE",
        "GLOB",
        "SIMILAR",
        "#",
    ];

    private static readonly ConcurrentDictionary<string, PlainSelect?> s_parsed = [];

    /// <summary>Null for a query of any other form.</summary>
    public static PlainSelect? Parse(string query) => s_parsed.GetOrAdd(query, ParseOnce);

    public bool PassesOn(string column)
    {
        int[] uses =
        [
            .. Enumerable
                .Range(1, tokens.Count - 1)
                .Where(at => tokens[at].Value.Equals(column, StringComparison.OrdinalIgnoreCase)),
        ];
        return uses.Length == 0 ? Enumerable.Range(1, from - 1).Any(IsStar) : uses is [int only] && IsWholeItem(only);
    }

    private static PlainSelect? ParseOnce(string query)
    {
        if (SqlToken.Statements(query) is not [List<SqlToken> tokens])
            return null;
        if (tokens[0].Is("FROM"))
            tokens.InsertRange(0, [new("", "SELECT"), new(" ", "*")]);

        int from = tokens.FindIndex(token => token.Is("FROM"));
        if (
            !tokens[0].Is("SELECT")
            || from < 0
            || tokens.ElementAtOrDefault(from + 1)?.Is("input", "myDataSource") != true
        )
            return null;
        if (tokens.ElementAtOrDefault(from + 2)?.Is("WHERE", "ORDER", "LIMIT") == false)
            return null;
        // A number there stands for a column by its place.
        IEnumerable<SqlToken> order = tokens
            .SkipWhile(token => !token.Is("ORDER"))
            .TakeWhile(token => !token.Is("LIMIT"));
        if (order.Any(token => token.Value is [>= '0' and <= '9', ..]))
            return null;
        IEnumerable<SqlToken> others = tokens[1..from].Concat(tokens.Skip(from + 2).Where(token => !token.Is("LIKE")));
        return others.Any(token => s_indirect.Contains(token.Value, StringComparer.OrdinalIgnoreCase))
            ? null
            : new(tokens, from);
    }

    private bool IsStar(int at) => tokens[at].Is("*") && tokens[at - 1].Is("SELECT", ",") && DepthAt(at) == 0;

    private bool IsWholeItem(int at) =>
        at < from
        && tokens[at].IsName
        && tokens[at - 1].Is("SELECT", ",")
        && tokens[at + 1].Is(",", "FROM")
        && DepthAt(at) == 0;

    private int DepthAt(int at) =>
        tokens[..at].Count(token => token.Is("(", "[", "{")) - tokens[..at].Count(token => token.Is(")", "]", "}"));
}
