using Edit = System.Func<
    System.Collections.Generic.IReadOnlyList<Gluelet.Sql.Spark.Syntax.Aliased>,
    System.Collections.Generic.IEnumerable<Gluelet.Sql.Spark.Syntax.Expression>
>;

namespace Gluelet.Sql.Spark.Syntax;

/// <summary>The changes that a <see cref="Star"/> can make to its columns. Names ignore case.</summary>
internal static class ColumnEdits
{
    public static Edit Without(IReadOnlyList<string> names, bool mustExist) =>
        columns =>
            mustExist && names.FirstOrDefault(name => !columns.Any(column => Is(column, name))) is string missing
                ? throw TranslationException.Unknown(missing, columns.Select(column => column.Names[0]))
                : columns.Where(column => !names.Any(name => Is(column, name)));

    public static Edit Renaming(string old, string name) =>
        columns => columns.Select(column => Is(column, old) ? new(column.Operand, name) : column);

    /// <summary>The column takes the place of one of its name, or else comes last.</summary>
    public static Edit Setting(Aliased added) =>
        columns =>
            columns.Any(column => Is(column, added.Names[0]))
                ? columns.Select(column => Is(column, added.Names[0]) ? added : column)
                : columns.Append(added);

    private static bool Is(Aliased column, string name) =>
        column.Names[0].Equals(name, StringComparison.OrdinalIgnoreCase);
}
