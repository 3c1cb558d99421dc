using System.Text.RegularExpressions;
using Gluelet.Time;

namespace Gluelet.Transforms.Steps;

/// <summary>Finds a date, and perhaps an hour, in an object's key.</summary>
internal sealed partial class KeyTime(params Regex[] patterns)
{
    public static KeyTime Usual { get; } = new(UsualPattern(), CompactPattern());

    public static KeyTime Parse(string text)
    {
        try
        {
            Regex pattern = new(text, RegexOptions.ExplicitCapture);
            return pattern.GroupNumberFromName("year") >= 0
                ? new(pattern)
                : throw new FormatException("expected the group (?<year>...), and if need be month, day and hour");
        }
        catch (RegexParseException wrong)
        {
            throw new FormatException(Printable.Escape(wrong.Message), wrong);
        }
    }

    /// <summary>By the first pattern that finds a date.</summary>
    public (int Days, int? Hour)? Find(string key) =>
        patterns.Select(pattern => Find(pattern, key)).FirstOrDefault(found => found is not null);

    /// <summary>Of several dates the last counts, and one with an hour before one without.</summary>
    private static (int Days, int? Hour)? Find(Regex pattern, string key)
    {
        (int Days, int? Hour)? found = null;
        foreach (Match match in pattern.Matches(key))
        {
            int? Part(string name) => int.TryParse(match.Groups[name].ValueSpan, out int number) ? number : null;
            int? hour = Part("hour");
            if (
                Part("year") is >= 1 and <= 9999 and int year
                && Epoch.TryDays(year, Part("month") ?? 1, Part("day") ?? 1, out int days)
                && (hour is null ? found?.Hour is null : hour is >= 0 and < 24)
            )
            {
                found = (days, hour);
            }
        }
        return found;
    }

    [GeneratedRegex(
        "(?<![0-9])(?<year>[0-9]{4})(/(month=)?(?<month>[0-9]{1,2})/(day=)?(?<day>[0-9]{1,2})(?![0-9])"
            + "|-(?<month>[0-9]{2})-(?<day>[0-9]{2})(?![0-9]))"
            + "(/(hour=)?(?<hour>[01]?[0-9]|2[0-3])(?=/)|T(?<hour>[01][0-9]|2[0-3])"
            + "|-(?<hour>[01][0-9]|2[0-3])(?=[-./]|$)|-(?<hour>[0-9])(?=[./]|$))?",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex UsualPattern();

    /// <summary>Eight digits may as well be part of an id, so they must stand apart and start with 19 or 20.</summary>
    [GeneratedRegex(
        "(?<![0-9A-Za-z])(?<year>(19|20)[0-9]{2})(?<month>[0-9]{2})(?<day>[0-9]{2})"
            + "(/(hour=)?(?<hour>[01]?[0-9]|2[0-3])(?=/)|T(?<hour>[01][0-9]|2[0-3])"
            + "|(?<hour>[01][0-9]|2[0-3])(?=/)|(?![0-9A-Za-z]))",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex CompactPattern();
}
