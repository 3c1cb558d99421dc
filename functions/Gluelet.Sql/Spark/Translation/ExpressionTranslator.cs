using System.Runtime.CompilerServices;
using Gluelet.Sql.Spark.Functions;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Translation;

/// <summary>Finds what each name means, and translates each call by <see cref="SparkFunctions"/>.</summary>
internal sealed record ExpressionTranslator(QueryTranslator Queries, Scope Scope)
{
    /// <summary>What names mean inside an aggregate, where that differs.</summary>
    public Scope? AggregatedScope { get; init; }

    /// <summary>Gives the value of an expression that needs no translation here, or null.</summary>
    public Func<Expression, Value?>? Shortcut { get; init; }

    /// <summary>A condition that every aggregate's rows must meet.</summary>
    public Value? AggregateFilter { get; init; }

    public IReadOnlyDictionary<string, Window> Windows { get; init; } = new Dictionary<string, Window>();

    /// <summary>Gets the name of each column that an expression uses.</summary>
    public Action<string>? NoteName { get; init; }

    private int LambdaDepth { get; init; }

    private Emitter Emitter => Queries.Emitter;

    /// <summary>Such as <c>a.b.c</c>. Null for any other expression.</summary>
    public static List<string>? PartsOf(Expression expression) =>
        expression switch
        {
            Name name => [name.Text],
            Member member when PartsOf(member.Owner) is List<string> parts => [.. parts, member.Field],
            _ => null,
        };

    public Value Translate(Expression expression)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new TranslationException("an expression nests too deeply");
        return Shortcut?.Invoke(expression)
            ?? expression switch
            {
                Value value => value,
                Literal literal => Value.Of(literal),
                TimeLiteral time => ValueOf(time),
                Aliased aliased => Translate(aliased.Operand),
                _ when PartsOf(expression) is List<string> parts => Resolve(parts),
                Member member => StructsAndMaps.MemberOf(Translate(member.Owner), member.Field),
                Cast cast => new Casts(Emitter, cast.IsTry).Apply(Translate(cast.Operand), cast.Type).Computed,
                Application { Function: "not", Arguments: [InSubquery search] } => Search(search, isNegated: true),
                Application { Function: "+" or "-", Arguments: [var time, Interval interval] } sum => Timestamps.Add(
                    Emitter,
                    Translate(time),
                    interval,
                    sum.Function is "+" ? 1 : -1
                ),
                Application { Function: "+", Arguments: [Interval interval, var time] } => Timestamps.Add(
                    Emitter,
                    Translate(time),
                    interval,
                    1
                ),
                Application call when SparkFunctions.KindOf(call.Function) is FunctionKind.Generator =>
                    throw new TranslationException(
                        $"{call.Function} must be a whole item of a SELECT, or stand in a LATERAL VIEW"
                    ),
                Application call => Apply(call),
                ScalarSubquery scalar => ValueOf(OneColumnOf(scalar.Query)),
                Exists exists => new($"(EXISTS ({Queries.Translate(exists.Query, Scope).Sql}))", DataType.Boolean),
                InSubquery search => Search(search, isNegated: false),
                Interval => throw TranslationException.Unsupported(
                    "an INTERVAL that is not added to a time or subtracted from one"
                ),
                _ => throw new TranslationException(
                    $"a {expression.GetType().Name.ToLowerInvariant()} cannot stand here"
                ),
            };
    }

    public Value Condition(Expression expression) =>
        Translate(expression) is var value && Coercion.IsImplicit(value.Type, DataType.Boolean)
            ? Emitter.Cast(value, DataType.Boolean)
            : throw new TranslationException(
                $"the condition {Printable.Excerpt(ExpressionNames.Of(expression))} is no boolean"
            );

    public static string Sorted(string sql, SortKey key) =>
        $"{sql} {(key.Descends ? "DESC" : "ASC")} NULLS {(key.HasNullsFirst ? "FIRST" : "LAST")}";

    /// <summary>The columns that a star stands for, each with its name.</summary>
    public IEnumerable<Expression> Expand(Expression item)
    {
        if (item is not Star star)
            return [item];
        List<string>? table = star.Owner is null ? [] : PartsOf(star.Owner);
        BoundColumn[] columns = [.. Scope.Columns.Where(column => table is not null && column.BelongsTo(table))];
        if (columns.Length > 0 || star.Owner is null)
            return star.Edit([.. columns.Select(column => new Aliased(column.Value, column.Name))]);
        Value owner = Translate(star.Owner);
        return owner.Type is StructType row
            ? star.Edit([.. row.Fields.Select((field, i) => new Aliased(Templates.Field(owner, i), field.Name))])
            : throw new TranslationException(
                $"{Printable.Excerpt(ExpressionNames.Of(star.Owner))}.* needs a table or a struct"
            );
    }

    public Value Apply(Application syntax)
    {
        FunctionKind kind = SparkFunctions.KindOf(syntax.Function) ?? throw SparkFunctions.Unknown(syntax.Function);
        RequireClauses(syntax, kind);
        bool aggregates = kind is FunctionKind.Aggregate && syntax.Over is null;
        ExpressionTranslator inner = aggregates
            ? this with
            {
                Scope = AggregatedScope ?? Scope,
                Shortcut = null,
            }
            : this;
        Expression[] arguments = [.. syntax.Arguments.SelectMany(inner.Expand)];
        Value[] values =
        [
            .. arguments.Select(argument => argument is Lambda ? Parameter.Lambda : inner.Translate(argument)),
        ];
        Expression? filter =
            aggregates && AggregateFilter is not null
                ? new Application("and", AggregateFilter, syntax.Filter ?? Literal.Of(true))
                : syntax.Filter;
        syntax = syntax with
        {
            Arguments = [.. arguments.Zip(values, (argument, value) => Translated(argument, value, syntax))],
        };
        return SparkFunctions.Apply(
            new(syntax, values, Emitter)
            {
                Filter = filter is null ? null : inner.Condition(filter),
                Over = syntax.Over is null ? null : Over(syntax.Over),
                Bind = Bind,
                Depth = LambdaDepth,
            }
        );
    }

    /// <summary>An argument as its function sees it. Those that become fields keep their names.</summary>
    private static Expression Translated(Expression argument, Value value, Application call) =>
        argument switch
        {
            Lambda => argument,
            _ when call.Function is not ("struct" or "arrays_zip") => value,
            Aliased or Name or Member => new Aliased(value, ExpressionNames.Of(argument)),
            Application { Function: "[]", Arguments: [_, Literal { Type.Kind: TypeKind.String, Text: string key }] } =>
                new Aliased(value, key),
            _ => value,
        };

    private static void RequireClauses(Application call, FunctionKind kind)
    {
        string? wrong =
            (call.IsDistinct || call.Filter is not null) && kind is not FunctionKind.Aggregate ? "DISTINCT or FILTER"
            : call.IgnoresNulls && !SparkFunctions.MayIgnoreNulls(call.Function) ? "IGNORE NULLS"
            : call.Over is not null && kind is not (FunctionKind.Aggregate or FunctionKind.Window) ? "OVER"
            : call.Over is null && kind is FunctionKind.Window ? "no OVER"
            : null;
        if (wrong is not null)
            throw TranslationException.Unsupported($"{call.Function} with {wrong}");
    }

    private Value Resolve(List<string> parts)
    {
        bool isQualified = parts.Count > 1 && Scope.HasTable(parts[0]);
        NoteName?.Invoke(parts[isQualified ? 1 : 0]);
        return Scope.Find(parts)
            ?? (
                parts is [string word] && word.ToLowerInvariant() is "current_date" or "current_timestamp"
                    ? Apply(new(word.ToLowerInvariant()))
                    : throw TranslationException.Unknown(parts[isQualified ? 1 : 0], Scope.Names)
            );
    }

    private Value Bind(Lambda lambda, IReadOnlyList<Value> values)
    {
        if (lambda.Parameters.Count > values.Count)
            throw new TranslationException($"the lambda may have {Printable.Count(values.Count, "parameter")}");
        Scope scope = new([.. lambda.Parameters.Zip(values, (name, value) => new BoundColumn(name, value))], Scope);
        return (this with { Scope = scope, Shortcut = null, LambdaDepth = LambdaDepth + 1 }).Translate(lambda.Body);
    }

    private string Over(Window window)
    {
        if (window.Name is string name)
            return Windows.GetValueOrDefault(name) is { Name: null } named
                ? Over(named)
                : throw new TranslationException($"no WINDOW clause defines '{Printable.Excerpt(name)}'");
        string partitions = string.Join(", ", window.Partitions.Select(key => Translate(key).Sql));
        string order = string.Join(
            ", ",
            window.Order.Select(key => Sorted(Templates.SortKeyOf(Translate(key.Operand)).Sql, key))
        );
        return $" OVER ({Clauses.Of("PARTITION BY", partitions)}{Clauses.Of("ORDER BY", order)} {window.Frame})";
    }

    private static Value ValueOf(TimeLiteral time) =>
        (CastParsing.Time(time.Text, time.Type), time.Type.IsTimestamp) switch
        {
            (long micros, true) when Epoch.IsInRange(micros) => Value.Of(new(time.Type, Epoch.TimestampText(micros))),
            (long days, false) when Epoch.IsDayInRange(days) => Value.Of(new(time.Type, Epoch.DateText(days))),
            _ => throw new TranslationException(
                $"'{Printable.Excerpt(time.Text)}' is no {time.Type} in the years 1 to 9999"
            ),
        };

    private static Value ValueOf(Query scalar) => new($"({scalar.Sql})", scalar.Columns[0].Value.Type);

    private Query OneColumnOf(Relation subquery) =>
        Queries.Translate(subquery, Scope) is { Columns.Count: 1 } query
            ? query
            : throw TranslationException.Unsupported("a subquery of several columns in an expression");

    /// <summary>Where SQL's answer is null, Spark's is false.</summary>
    private Value Search(InSubquery search, bool isNegated)
    {
        From rows = Queries.AsTable(Queries.Translate(search.Query, Scope));
        IReadOnlyList<Expression> sought =
            search.Operand is Application { Function: "struct" } tuple && rows.Columns.Count > 1
                ? tuple.Arguments
                : [search.Operand];
        if (sought.Count != rows.Columns.Count)
            throw new TranslationException($"the subquery of IN must have {Printable.Count(sought.Count, "column")}");
        Value[][] pairs =
        [
            .. sought.Zip(rows.Columns, (own, found) =>
                Emitter.Widened([Translate(own), found.Value]).Select(Templates.SortKeyOf).ToArray()
            ),
        ];
        string not = isNegated ? "NOT " : "";
        string matches = string.Join(
            " AND ",
            pairs.Select(pair => $"({pair[0].Sql} = {pair[1].Sql}){(isNegated ? " IS NOT false" : "")}")
        );
        string sql = pairs is [[Value one, Value other]]
            ? $"coalesce({one.Sql} {not}IN (SELECT {other.Sql} FROM {rows.Sql}), false)"
            : $"({not}EXISTS (FROM {rows.Sql} WHERE {matches}))";
        return Value.Over([.. pairs.Select(pair => pair[0])], sql, DataType.Boolean);
    }
}
