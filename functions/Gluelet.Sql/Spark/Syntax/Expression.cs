using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Syntax;

/// <summary>An expression of Spark's SQL, as it was written.</summary>
internal abstract record Expression;

/// <param name="Text">The value as DuckDB casts it to the type. Null for NULL.</param>
internal sealed record Literal(DataType Type, string? Text) : Expression
{
    public static Literal Null { get; } = new(DataType.Untyped, null);

    /// <summary>Null unless it is an integer.</summary>
    public long? Integer => Type.IsInteger && Text is not null ? long.Parse(Text) : null;

    public static Literal Of(int number) => new(DataType.Int, $"{number}");

    public static Literal Of(string text) => new(DataType.String, text);

    public static Literal Of(bool truth) => new(DataType.Boolean, truth ? "true" : "false");
}

/// <param name="HasTimeOfDay">Whether it names a unit below the day, so that a date becomes a timestamp by it.</param>
internal sealed record Interval(long Months, long Microseconds, bool HasTimeOfDay) : Expression
{
    public static IReadOnlyDictionary<string, Interval> Units { get; } =
        new Dictionary<string, Interval>
        {
            ["year"] = new(12, 0, false),
            ["month"] = new(1, 0, false),
            ["week"] = new(0, 7 * Epoch.MicrosPerDay, false),
            ["day"] = new(0, Epoch.MicrosPerDay, false),
            ["hour"] = new(0, 3600 * Epoch.MicrosPerSecond, true),
            ["minute"] = new(0, 60 * Epoch.MicrosPerSecond, true),
            ["second"] = new(0, Epoch.MicrosPerSecond, true),
            ["millisecond"] = new(0, 1000, true),
            ["microsecond"] = new(0, 1, true),
        };
}

/// <summary>Such as <c>DATE '2026-03-01'</c>.</summary>
internal sealed record TimeLiteral(DataType Type, string Text) : Expression;

internal sealed record Name(string Text) : Expression;

/// <summary>A struct's field, or a table's column.</summary>
internal sealed record Member(Expression Owner, string Field) : Expression;

/// <summary>A function or an operator. Its name is in lower case.</summary>
internal sealed record Application(string Function, params IReadOnlyList<Expression> Arguments) : Expression
{
    public bool IsDistinct { get; init; }

    public bool IgnoresNulls { get; init; }

    public Expression? Filter { get; init; }

    public Window? Over { get; init; }
}

/// <param name="IsTry">Whether it is <c>try_cast</c>.</param>
internal sealed record Cast(Expression Operand, DataType Type, bool IsTry = false) : Expression;

internal sealed record Lambda(IReadOnlyList<string> Parameters, Expression Body) : Expression;

internal sealed record Aliased(Expression Operand, params IReadOnlyList<string> Names) : Expression;

/// <param name="Owner">The table or the struct whose columns it stands for. Null for all.</param>
internal sealed record Star(Expression? Owner = null) : Expression
{
    /// <summary>Leaves out, renames or replaces some of the columns.</summary>
    public Func<IReadOnlyList<Aliased>, IEnumerable<Expression>> Edit { get; init; } = columns => columns;
}

internal sealed record ScalarSubquery(Relation Query) : Expression;

internal sealed record Exists(Relation Query) : Expression;

internal sealed record InSubquery(Expression Operand, Relation Query) : Expression;

internal sealed record SortKey(Expression Operand, bool Descends, bool HasNullsFirst);

/// <param name="Name">Of a window that the query's <c>WINDOW</c> clause defines.</param>
/// <param name="Frame">In words that DuckDB reads alike. It holds only keywords and integers.</param>
internal sealed record Window(
    IReadOnlyList<Expression> Partitions,
    IReadOnlyList<SortKey> Order,
    string Frame = "",
    string? Name = null
);
