using System.Globalization;
using Gluelet.Databases.Access;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Databases.Reading;

/// <summary>Splits a read into queries that run side by side. Each row meets exactly one of their conditions.</summary>
internal sealed record Partitioning(int Count)
{
    private const int MaxCount = 1000;

    public static OptionGroup Declared { get; } = new();

    private static readonly Option<string?> s_column = Declared.NonEmptyText("partitionColumn");
    private static readonly Option<string?> s_lower = Declared.NonEmptyText("lowerBound");
    private static readonly Option<string?> s_upper = Declared.NonEmptyText("upperBound");
    private static readonly Option<int> s_ranges = Declared.Count("numPartitions", 1, MaxCount);
    private static readonly Option<string?> s_hashField = Declared.NonEmptyText("hashfield");
    private static readonly Option<string?> s_hashExpression = Declared.NonEmptyText("hashexpression");
    private static readonly Option<int> s_hashes = Declared.Count("hashpartitions", 7, MaxCount);

    private string? Column { get; init; }

    /// <summary>Numbers, or the ticks of times.</summary>
    private (decimal Lower, decimal Upper, bool AreTimes) Bounds { get; init; }

    private string? HashField { get; init; }

    private string? HashExpression { get; init; }

    public static Partitioning From(OptionSet options)
    {
        if (new[] { s_column, s_hashField, s_hashExpression }.Where(options.Has).ToList() is [_, Option second, ..])
            throw options.Wrong(second, "give only one of partitionColumn, hashfield and hashexpression");
        if (options.Has(s_hashField) || options.Has(s_hashExpression))
            return new(options.Get(s_hashes))
            {
                HashField = options.Get(s_hashField),
                HashExpression = options.Get(s_hashExpression),
            };
        if (!options.Has(s_column) && !options.Has(s_lower) && !options.Has(s_upper))
            return new(Count: 1);

        if (
            new Option[] { s_column, s_lower, s_upper, s_ranges }.FirstOrDefault(option => !options.Has(option))
            is Option missing
        )
            throw options.Wrong(missing, "partitionColumn, lowerBound, upperBound and numPartitions go together");
        (decimal lower, bool isTime) = options.Get(s_lower, ParseBound);
        (decimal upper, bool isAlsoTime) = options.Get(s_upper, ParseBound);
        return isTime == isAlsoTime && lower <= upper
            ? new(options.Get(s_ranges)) { Column = options.Get(s_column), Bounds = (lower, upper, isTime) }
            : throw options.Wrong(s_upper, "it must be of the same kind as lowerBound, and not below it");
    }

    public IReadOnlyList<Statement> ConditionsFor(Relation rows)
    {
        if (Column is not null)
            return ByRanges(rows, rows.Find(Column, s_column.Name));
        string? number = HashField is null
            ? HashExpression
            : rows.Dialect.Hash(rows.NameOf(rows.Find(HashField, s_hashField.Name)));
        if (number is null || Count == 1)
            return [_ => "1 = 1"];

        // The first part takes whatever the others do not, such as nulls and fractions.
        string part = $"COALESCE(ABS(({number}\n) % {Count}), 0)";
        int[] others = [.. Enumerable.Range(1, Count - 1)];
        return
        [
            _ => $"{part} NOT IN ({string.Join(", ", others)})",
            .. others.Select<int, Statement>(other => _ => $"{part} = {other}"),
        ];
    }

    private static (decimal Value, bool IsTime) ParseBound(string? text)
    {
        const decimal Limit = 1e25m;
        if (decimal.TryParse(text, NumberStyles.Float, null, out decimal number))
            return (Math.Clamp(number, -Limit, Limit), false);
        return DateTime.TryParse(
            text,
            null,
            DateTimeStyles.AdjustToUniversal | DateTimeStyles.AssumeUniversal,
            out DateTime time
        )
            ? (time.Ticks, true)
            : throw OptionValue.Expected("a number, a date or a timestamp", text!);
    }

    /// <summary>
    /// The bounds only set the stride. The first and the last range are open, and the first takes the nulls.
    /// </summary>
    private List<Statement> ByRanges(Relation rows, DatabaseColumn column)
    {
        if (Bounds.AreTimes ? !column.Type.IsTime : !column.Type.IsNumber)
            throw new InvalidJobException(
                $"source.connection_options.partitionColumn: '{Printable.Excerpt(column.Name)}' is {column.Type}, "
                    + $"and the bounds are {(Bounds.AreTimes ? "times" : "numbers")}"
            );
        string name = rows.NameOf(column);
        string[] cuts = [.. Enumerable.Range(1, Count - 1).Select(cut => CutAt(cut, column.Type)).Distinct()];
        string Cut(int index, Func<object?, string> bind) => rows.Dialect.BindValueOf(column, cuts[index], bind);
        if (cuts.Length == 0)
            return [_ => "1 = 1"];
        return
        [
            bind => $"({name} < {Cut(0, bind)} OR {name} IS NULL)",
            .. Enumerable
                .Range(1, cuts.Length - 1)
                .Select<int, Statement>(i => bind => $"{name} >= {Cut(i - 1, bind)} AND {name} < {Cut(i, bind)}"),
            bind => $"{name} >= {Cut(cuts.Length - 1, bind)}",
        ];
    }

    private string CutAt(int index, DataType type)
    {
        decimal cut = decimal.Floor(Bounds.Lower + (Bounds.Upper - Bounds.Lower) * index / Count);
        if (Bounds.AreTimes)
            return new DateTime((long)cut).ToString(type.Kind is TypeKind.Date ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss");

        // A server may refuse a value that the column could not hold.
        long most = type.IsInteger ? long.MaxValue >> (64 - 8 * Columns.ColumnBuilder.WidthOf(type)) : long.MaxValue;
        return Math.Clamp(cut, -most, most).ToString("0");
    }
}
