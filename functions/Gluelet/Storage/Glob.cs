using System.Text;
using System.Text.RegularExpressions;

namespace Gluelet.Storage;

/// <summary>
/// A glob as Glue and Hadoop read it. The .NET glob libraries lack <c>{a,b}</c>, or a <c>**</c> inside a name.
/// </summary>
internal sealed class Glob
{
    private readonly Regex _regex;

    private Glob(Regex regex) => _regex = regex;

    public static int IndexOfWildcard(string text) => text.AsSpan().IndexOfAny("*?[{");

    public static Glob Parse(string glob)
    {
        StringBuilder regex = new("^");
        bool inGroup = false;
        for (int i = 0; i < glob.Length; i++)
        {
            switch (glob[i])
            {
                case '*' when glob.AsSpan(i).StartsWith("**"):
                    regex.Append(".*");
                    i++;
                    break;
                case '[' when glob.IndexOf(']', i) is > 0 and int close:
                    string members = glob[(i + 1)..close];
                    regex.Append(
                        members is ['!' or '^', ..] ? $"[^/{EscapeClass(members[1..])}]" : $"[{EscapeClass(members)}]"
                    );
                    i = close;
                    break;
                case '{' when !inGroup:
                case '}' when inGroup:
                    regex.Append(inGroup ? ")" : "(?:");
                    inGroup = !inGroup;
                    break;
                default:
                    regex.Append(
                        glob[i] switch
                        {
                            '*' => "[^/]*",
                            '?' => "[^/]",
                            ',' when inGroup => "|",
                            '\\' when i + 1 < glob.Length => Regex.Escape(glob[++i].ToString()),
                            char c => Regex.Escape(c.ToString()),
                        }
                    );
                    break;
            }
        }

        try
        {
            return new(new(regex.Append(@"\z").ToString(), RegexOptions.Singleline | RegexOptions.NonBacktracking));
        }
        catch (Exception wrong) when (wrong is ArgumentException or NotSupportedException)
        {
            throw new FormatException($"'{Printable.Excerpt(glob)}' is not a valid glob", wrong);
        }
    }

    public bool Matches(string path) => _regex.IsMatch(path);

    private static string EscapeClass(string members) => members.Replace(@"\", @"\\").Replace("[", @"\[");
}
