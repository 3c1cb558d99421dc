using System.Text.RegularExpressions;
using Gluelet.Sql.Spark.Syntax;

namespace Gluelet.Sql.Frames;

/// <summary>
/// A column as <c>Select</c> names it. Unlike in an expression, only dots and backticks mean anything.
/// </summary>
internal static partial class SelectedColumn
{
    public static Expression Parse(string text)
    {
        Match name = Parts().Match(text);
        if (!name.Success)
            throw new InvalidJobException(
                $"'{Printable.Excerpt(text)}' is no column's name. Put a name with a dot in backticks"
            );
        Expression? column = null;
        foreach (string part in name.Groups["part"].Captures.Select(capture => capture.Value))
        {
            string bare = part is ['`', .., '`'] ? part[1..^1].Replace("``", "`") : part;
            column =
                part is "*" ? new Star(column)
                : column is null ? new Name(bare)
                : new Member(column, bare);
        }

        return column!;
    }

    [GeneratedRegex(@"^((?<part>`([^`]|``)+`|[^.`]+)(\.(?!\z)|\z))+\z", RegexOptions.ExplicitCapture)]
    private static partial Regex Parts();
}
