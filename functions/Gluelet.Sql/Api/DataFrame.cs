using System.Text.Json.Nodes;
using Gluelet.Sql.Frames;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Spark.Syntax;

namespace Gluelet;

/// <summary>
/// Rows that are computed when an action asks for them, as in Spark. Each step gives a new frame, and expressions are
/// in Spark's SQL. A syntax error is an <see cref="InvalidJobException"/> at once, and an unknown column is one at the
/// action. Only a frame that was cached needs disposing.
/// </summary>
public sealed partial class DataFrame : IAsyncDisposable
{
    private readonly FrameEngine _engine;
    private readonly Relation _plan;
    private FrameCache? _cache;

    internal DataFrame(FrameEngine engine, Relation plan) => (_engine, _plan) = (engine, plan);

    /// <summary>What other frames read. Whether this one is cached counts when they run.</summary>
    internal Relation Rows => new LateRelation(queries => _cache?.RowsOf(_plan, queries) ?? _plan);

    /// <summary>The read that it is, if it has no step.</summary>
    internal Relation? PlainRead => _cache is null && _plan is FileRelation or SourceRelation ? _plan : null;

    /// <summary>The target's option for the number of files.</summary>
    internal KeyValuePair<string, JsonNode>? FileCount { get; private init; }

    /// <summary>
    /// These columns, by name. <c>a.b</c> is a field, <c>*</c> is all, and a name with a dot needs backticks.
    /// </summary>
    public DataFrame Select(params string[] columns) => RowByRow(new(Rows, [.. columns.Select(SelectedColumn.Parse)]));

    /// <summary>These expressions, such as <c>price * 2 AS twice</c> or <c>explode(items) AS item</c>.</summary>
    public DataFrame SelectExpr(params string[] expressions) =>
        RowByRow(new(Rows, [.. expressions.Select(SparkParser.Item)]));

    /// <summary>Adds a column, or replaces the one of its name.</summary>
    public DataFrame WithColumn(string name, string expression) =>
        Edited(ColumnEdits.Setting(new(SparkParser.Expression(expression), name)));

    /// <summary>Renames a column, if there is one of that name.</summary>
    public DataFrame WithColumnRenamed(string existingName, string newName) =>
        Edited(ColumnEdits.Renaming(existingName, newName));

    /// <summary>Leaves out those of these columns that there are.</summary>
    public DataFrame Drop(params string[] columns) => Edited(ColumnEdits.Without(columns, mustExist: false));

    /// <summary>Names all the columns anew, in order.</summary>
    public DataFrame ToDF(params string[] columns) => Then(new AliasedTable(Rows, Name: null, [.. columns]));

    /// <summary>Names the frame, so that a join's condition and later steps can say <c>alias.column</c>.</summary>
    public DataFrame As(string alias) => Then(new AliasedTable(Rows, alias));

    /// <summary>The rows for which a condition is true.</summary>
    public DataFrame Where(string condition) => RowByRow(All with { Where = SparkParser.Expression(condition) });

    /// <inheritdoc cref="Where"/>
    public DataFrame Filter(string condition) => Where(condition);

    /// <summary>Joins on a column that both frames have, or on a condition such as <c>o.person = p.id</c>.</summary>
    public DataFrame Join(DataFrame right, string on) => Join(right, on, "inner");

    /// <summary>The same, with any type of join.</summary>
    /// <param name="right">The other frame.</param>
    /// <param name="on">A column's name, or a condition.</param>
    /// <param name="joinType">
    /// <c>inner</c>, <c>left</c>, <c>right</c>, <c>full</c>, <c>semi</c> or <c>anti</c>, also as Spark spells them
    /// otherwise.
    /// </param>
    public DataFrame Join(DataFrame right, string on, string joinType)
    {
        Expression condition = SparkParser.Expression(on);
        return condition is Name key
            ? Join(right, [key.Text], joinType)
            : Then(JoinWith(right, joinType) with { On = condition });
    }

    /// <summary>Joins on columns that both frames have. Each comes once in the result.</summary>
    public DataFrame Join(DataFrame right, IEnumerable<string> usingColumns) => Join(right, usingColumns, "inner");

    /// <summary>The same, with any type of join.</summary>
    public DataFrame Join(DataFrame right, IEnumerable<string> usingColumns, string joinType) =>
        Then(JoinWith(right, joinType) with { Using = [.. usingColumns] });

    /// <summary>The rows of both, with columns matched by position. Copies stay.</summary>
    public DataFrame Union(DataFrame other) => Then(new SetOperation("union", Rows, other.Rows, KeepsCopies: true));

    /// <summary>Groups by these expressions.</summary>
    public RelationalGroupedDataset GroupBy(params string[] expressions) =>
        new(this, [.. expressions.Select(SparkParser.Item)]);

    /// <summary>Aggregates all the rows, as in <c>Agg("max(age) AS oldest")</c>.</summary>
    public DataFrame Agg(params string[] expressions) => GroupBy().Agg(expressions);

    /// <summary>Each different row once.</summary>
    public DataFrame Distinct() => Then(All with { IsDistinct = true });

    /// <summary>The first row for each value of these columns. With no column it is <see cref="Distinct"/>.</summary>
    public DataFrame DropDuplicates(params string[] columns)
    {
        if (columns.Length == 0)
            return Distinct();
        const string Place = "gluelet place";
        Window copies = new([.. columns.Select(name => new Name(name))], [SparkParser.SortKey($"`{Place}`")]);
        return WithColumn(Place, "monotonically_increasing_id()")
            .Edited(ColumnEdits.Setting(new(new Application("row_number") { Over = copies }, Place)))
            .Where($"`{Place}` = 1")
            .Drop(Place);
    }

    /// <summary>Sorts by these expressions, each perhaps with <c>DESC</c> or <c>NULLS LAST</c>.</summary>
    public DataFrame OrderBy(params string[] expressions) =>
        Then(All with { Order = [.. expressions.Select(SparkParser.SortKey)] });

    /// <summary>The first rows.</summary>
    public DataFrame Limit(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        return Then(All with { Limit = count });
    }

    /// <summary>
    /// Has a write make at most this many files in each folder. Later steps keep it if they go row by row.
    /// </summary>
    public DataFrame Coalesce(int numPartitions) => WithFiles("coalesce", numPartitions);

    /// <summary>Has a write make this many files in each folder, shared out evenly or by these columns' hash.</summary>
    public DataFrame Repartition(int numPartitions, params string[] columns) =>
        WithFiles(
            "repartition",
            columns.Length == 0
                ? numPartitions
                : new JsonObject { ["numPartitions"] = numPartitions, ["columns"] = columns.ToJsonArray() }
        );

    /// <summary>
    /// Keeps this frame's rows in the temporary folder, from the next action on. It returns this frame.
    /// </summary>
    public DataFrame Cache()
    {
        Interlocked.CompareExchange(ref _cache, new(), null);
        return this;
    }

    /// <inheritdoc cref="Cache"/>
    public DataFrame Persist() => Cache();

    /// <summary>Deletes the cached rows, so no action on them may be under way. It returns this frame.</summary>
    public DataFrame Unpersist()
    {
        Interlocked.Exchange(ref _cache, null)?.Dispose();
        return this;
    }

    /// <summary>Lets the engine's later queries read this frame by a name.</summary>
    public void CreateOrReplaceTempView(string viewName) => _engine.Views.Create(viewName, Rows, replaces: true);

    /// <summary>Starts a write.</summary>
    public DataFrameWriter Write() => new(_engine, this);

    /// <inheritdoc cref="Unpersist"/>
    public ValueTask DisposeAsync()
    {
        Unpersist();
        return ValueTask.CompletedTask;
    }

    internal DataFrame Then(Relation plan) => new(_engine, plan);

    private Select All => Sql.Spark.Syntax.Select.AllOf(Rows);

    private DataFrame RowByRow(Select plan) => new(_engine, plan) { FileCount = FileCount };

    private DataFrame Edited(Func<IReadOnlyList<Aliased>, IEnumerable<Expression>> edit) =>
        RowByRow(new(Rows, new Star { Edit = edit }));

    private DataFrame WithFiles(string option, JsonNode value) =>
        new(_engine, PlainRead ?? Rows) { FileCount = new(option, value) };

    private Join JoinWith(DataFrame right, string joinType) =>
        new(
            Rows,
            right.Rows,
            joinType.ToLowerInvariant().Replace("_", "") switch
            {
                "inner" or "cross" => JoinKind.Inner,
                "left" or "leftouter" => JoinKind.Left,
                "right" or "rightouter" => JoinKind.Right,
                "full" or "fullouter" or "outer" => JoinKind.Full,
                "semi" or "leftsemi" => JoinKind.Semi,
                "anti" or "leftanti" => JoinKind.Anti,
                _ => throw new InvalidJobException(
                    $"joinType: expected inner, left, right, full, semi or anti, found '{Printable.Excerpt(joinType)}'"
                ),
            }
        );
}
