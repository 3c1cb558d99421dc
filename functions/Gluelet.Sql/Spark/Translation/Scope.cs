using Gluelet.Sql.Spark.Functions;
using Gluelet.Sql.Spark.Values;

namespace Gluelet.Sql.Spark.Translation;

/// <param name="Qualifier">The names that may stand before its own, such as its database and table.</param>
internal sealed record BoundColumn(string Name, Value Value, params IReadOnlyList<string> Qualifier)
{
    /// <summary>Whether only its qualified name finds it, as with each side's key after <c>USING</c>.</summary>
    public bool IsHidden { get; init; }

    public bool IsNamed(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    public bool BelongsTo(IReadOnlyList<string> table) =>
        table.Count == 0
            ? !IsHidden
            : Qualifier.TakeLast(table.Count).SequenceEqual(table, StringComparer.OrdinalIgnoreCase);
}

/// <summary>The columns that a name may mean. It ignores case.</summary>
/// <param name="Outer">Where a name that none of them has is looked for.</param>
internal sealed record Scope(IReadOnlyList<BoundColumn> Columns, Scope? Outer = null)
{
    public IEnumerable<string> Names => Columns.Select(column => column.Name).Concat(Outer?.Names ?? []);

    /// <summary>A column, perhaps after its table and before its fields. Null if there is none.</summary>
    public Value? Find(List<string> parts)
    {
        for (int at = parts.Count - 1; at >= 0; at--)
        {
            Value[] found =
            [
                .. Columns
                    .Where(column => column.IsNamed(parts[at]) && column.BelongsTo(parts[..at]))
                    .Select(column => column.Value)
                    .Distinct(),
            ];
            if (found.Length > 1)
                throw new TranslationException(
                    $"several columns are named '{Printable.Excerpt(parts[at])}'. "
                        + "Put its table's name or alias before it"
                );
            if (found is [Value column])
                return parts.Skip(at + 1).Aggregate(column, StructsAndMaps.MemberOf);
        }

        return Outer?.Find(parts);
    }

    public bool HasTable(string name) =>
        Columns.Any(column => column.BelongsTo([name])) || Outer?.HasTable(name) == true;
}
