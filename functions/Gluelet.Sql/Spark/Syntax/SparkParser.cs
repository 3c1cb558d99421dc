using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Spark.Syntax;

/// <summary>
/// Parses Spark's SQL. DuckDB's parser cannot: it lacks <c>LATERAL VIEW</c>, reserves words that Spark takes as names,
/// and ranks operators otherwise. Whatever is wrong is an <see cref="InvalidJobException"/>.
/// </summary>
internal static class SparkParser
{
    public const string Subject = "Spark SQL";

    public static Relation Query(string text) => Whole(text, cursor => new QueryParser(cursor).Query());

    /// <summary>An expression, which may have an alias.</summary>
    public static Expression Item(string text) => Whole(text, cursor => new ExpressionParser(cursor).Item());

    public static Expression Expression(string text) =>
        Whole(text, cursor => new ExpressionParser(cursor).Expression());

    public static SortKey SortKey(string text) => Whole(text, cursor => new ExpressionParser(cursor).SortKey());

    public static List<string> DottedName(string text) => Whole(text, cursor => cursor.TakeDottedName());

    public static InvalidJobException Unsupported(string what) => new($"{Subject}: {what} is not supported");

    public static List<SqlToken> Statement(string text) =>
        SparkLexer.Statements(text) is [List<SqlToken> only]
            ? only
            : throw new InvalidJobException($"{Subject}: expected one statement, found '{Printable.Excerpt(text)}'");

    private static T Whole<T>(string text, Func<TokenCursor, T> parse)
    {
        TokenCursor cursor = new(Statement(text), Subject);
        T parsed = parse(cursor);
        cursor.RequireEnd();
        return parsed;
    }
}
