namespace Gluelet.Sql.Spark.Syntax;

/// <summary>A query of Spark's SQL, or something that stands in its <c>FROM</c>.</summary>
internal abstract record Relation;

/// <summary>A view, a catalog table, or files as in <c>json.`path`</c>.</summary>
internal sealed record NamedTable(params IReadOnlyList<string> Parts) : Relation;

/// <param name="Name">Null for a subquery that has none.</param>
/// <param name="Columns">Empty to keep their names.</param>
internal sealed record AliasedTable(Relation Table, string? Name, params IReadOnlyList<string> Columns) : Relation;

internal sealed record InlineTable(IReadOnlyList<IReadOnlyList<Expression>> Rows) : Relation;

/// <summary><c>range</c>, from its first number to before its last.</summary>
internal sealed record NumberRange(long Start, long End, long Step) : Relation;

/// <param name="From">Null for one row without columns.</param>
internal sealed record Select(Relation? From, params IReadOnlyList<Expression> Items) : Relation
{
    public bool IsDistinct { get; init; }

    public Expression? Where { get; init; }

    public Grouping? Grouping { get; init; }

    public Expression? Having { get; init; }

    public IReadOnlyDictionary<string, Window> Windows { get; init; } = new Dictionary<string, Window>();

    public IReadOnlyList<SortKey> Order { get; init; } = [];

    public long? Limit { get; init; }

    public long Offset { get; init; }

    public static Select AllOf(Relation table) => new(table, new Star());
}

/// <param name="Form">Empty, or <c>all</c>, <c>rollup</c>, <c>cube</c> or <c>grouping sets</c>.</param>
/// <param name="Sets">Each has one key, unless keys stood in brackets.</param>
internal sealed record Grouping(string Form, IReadOnlyList<IReadOnlyList<Expression>> Sets);

internal enum JoinKind
{
    Inner,
    Left,
    Right,
    Full,
    Semi,
    Anti,
}

internal sealed record Join(Relation Left, Relation Right, JoinKind Kind) : Relation
{
    public Expression? On { get; init; }

    public IReadOnlyList<string> Using { get; init; } = [];

    public bool IsNatural { get; init; }
}

/// <param name="Operator"><c>union</c>, <c>intersect</c> or <c>except</c>.</param>
internal sealed record SetOperation(string Operator, Relation Left, Relation Right, bool KeepsCopies) : Relation;

internal sealed record With(string Name, Relation Definition, Relation Query) : Relation;

internal sealed record LateralView(
    Relation From,
    Application Generator,
    bool IsOuter,
    string? Name,
    IReadOnlyList<string> Columns
) : Relation;

internal sealed record Pivot(
    Relation From,
    IReadOnlyList<Expression> Aggregates,
    Expression Column,
    IReadOnlyList<Expression> Values
) : Relation;
