using Gluelet.Sql.Native;

namespace Gluelet.Sql.Scripts;

/// <summary>The small result of a statement about the catalog.</summary>
internal sealed record TextRows(string[] Columns, IReadOnlyList<string?[]> Rows)
{
    public string Sql =>
        "SELECT "
        + string.Join(
            ", ",
            Columns.Select(
                (name, i) => $"unnest({SqlText.List(Rows.Select(row => row[i]))}::VARCHAR[]) AS {SqlText.Name(name)}"
            )
        );
}
