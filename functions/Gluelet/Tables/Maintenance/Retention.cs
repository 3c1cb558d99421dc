using System.Text.RegularExpressions;

namespace Gluelet.Tables.Maintenance;

/// <summary>How long replaced files are kept.</summary>
internal static partial class Retention
{
    /// <summary>Reads <c>7d</c>, <c>36 hours</c> or <c>interval 1 week</c>.</summary>
    public static TimeSpan Parse(string text)
    {
        if (text == "0")
            return TimeSpan.Zero;
        if (Duration().Match(text.Trim()) is not { Success: true } found)
            throw new FormatException($"expected a time such as 7d, 36h or 90m, found '{Printable.Excerpt(text)}'");
        TimeSpan unit = char.ToLowerInvariant(found.Groups[2].Value[0]) switch
        {
            's' => TimeSpan.FromSeconds(1),
            'm' => TimeSpan.FromMinutes(1),
            'h' => TimeSpan.FromHours(1),
            'd' => TimeSpan.FromDays(1),
            _ => TimeSpan.FromDays(7),
        };
        return int.Parse(found.Groups[1].Value) * unit;
    }

    [GeneratedRegex(
        "^(?:interval +)?([0-9]{1,6}) *(s|m|h|d|w|(?:second|minute|hour|day|week)s?)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Duration();
}
