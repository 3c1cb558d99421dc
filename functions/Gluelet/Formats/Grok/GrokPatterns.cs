using System.Text.Json.Nodes;
using Gluelet.Options;

namespace Gluelet.Formats.Grok;

/// <summary>
/// The patterns that <c>%{NAME}</c> stands for. They have the usual names, and are written without the lookarounds
/// and atomic groups of other Groks, which an engine that does not backtrack lacks.
/// </summary>
internal sealed class GrokPatterns
{
    private static readonly Dictionary<string, string> s_builtIn = new()
    {
        ["WORD"] = @"\w+",
        ["NOTSPACE"] = @"\S+",
        ["SPACE"] = @"\s*",
        ["DATA"] = ".*?",
        ["GREEDYDATA"] = ".*",
        ["QUOTEDSTRING"] = """(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')""",
        ["QS"] = "%{QUOTEDSTRING}",
        ["INT"] = "[+-]?[0-9]+",
        ["POSINT"] = "[1-9][0-9]*",
        ["NONNEGINT"] = "[0-9]+",
        ["BASE10NUM"] = @"[+-]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)",
        ["BASE16NUM"] = "[+-]?(?:0x)?[0-9A-Fa-f]+",
        ["NUMBER"] = "%{BASE10NUM}",
        ["BOOLEAN"] = "(?i:true|false)",
        ["UUID"] = "[0-9A-Fa-f]{8}(?:-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}",
        ["USERNAME"] = "[A-Za-z0-9._-]+",
        ["USER"] = "%{USERNAME}",
        ["EMAILADDRESS"] = @"[^\s@<>]+@%{HOSTNAME}",
        ["MAC"] = @"(?:[0-9A-Fa-f]{2}(?:[:-][0-9A-Fa-f]{2}){5}|[0-9A-Fa-f]{4}(?:\.[0-9A-Fa-f]{4}){2})",
        ["IPV4"] = @"(?:(?:25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])\.){3}(?:25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])",
        ["IPV6"] = @"[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*(?:%\w+)?",
        ["IP"] = "(?:%{IPV6}|%{IPV4})",
        ["HOSTNAME"] = @"[0-9A-Za-z][0-9A-Za-z-]*(?:\.[0-9A-Za-z][0-9A-Za-z-]*)*\.?",
        ["HOST"] = "%{HOSTNAME}",
        ["IPORHOST"] = "(?:%{IP}|%{HOSTNAME})",
        ["HOSTPORT"] = "%{IPORHOST}:%{POSINT}",
        ["UNIXPATH"] = @"/\S*",
        ["WINPATH"] = @"(?:[A-Za-z]:|\\)\\[^\s?*]*",
        ["PATH"] = "(?:%{UNIXPATH}|%{WINPATH})",
        ["URIPROTO"] = "[A-Za-z][A-Za-z0-9+.-]*",
        ["URIHOST"] = "%{IPORHOST}(?::%{POSINT})?",
        ["URIPATH"] = @"/[^\s?""]*",
        ["URIPARAM"] = @"\?[^\s""]*",
        ["URIPATHPARAM"] = "%{URIPATH}(?:%{URIPARAM})?",
        ["URI"] = @"%{URIPROTO}://[^\s""]*",
        ["MONTH"] = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*",
        ["MONTHNUM"] = "(?:1[0-2]|0?[1-9])",
        ["MONTHDAY"] = "(?:[12][0-9]|3[01]|0?[1-9])",
        ["DAY"] = "(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*",
        ["YEAR"] = "(?:[0-9]{4}|[0-9]{2})",
        ["HOUR"] = "(?:2[0-3]|[01]?[0-9])",
        ["MINUTE"] = "[0-5][0-9]",
        ["SECOND"] = "(?:60|[0-5]?[0-9])(?:[.,:][0-9]+)?",
        ["TIME"] = "%{HOUR}:%{MINUTE}(?::%{SECOND})?",
        ["TZ"] = "[A-Z]{3,4}",
        ["DATE_US"] = "%{MONTHNUM}[/-]%{MONTHDAY}[/-]%{YEAR}",
        ["DATE_EU"] = "%{MONTHDAY}[./-]%{MONTHNUM}[./-]%{YEAR}",
        ["DATE"] = "(?:%{DATE_US}|%{DATE_EU})",
        ["DATESTAMP"] = "%{DATE}[- ]%{TIME}",
        ["ISO8601_TIMEZONE"] = "(?:Z|[+-]%{HOUR}(?::?%{MINUTE})?)",
        ["TIMESTAMP_ISO8601"] =
            "%{YEAR}-%{MONTHNUM}-%{MONTHDAY}[T ]%{HOUR}:?%{MINUTE}(?::?%{SECOND})?%{ISO8601_TIMEZONE}?",
        ["HTTPDATE"] = "%{MONTHDAY}/%{MONTH}/%{YEAR}:%{TIME} %{INT}",
        ["SYSLOGTIMESTAMP"] = "%{MONTH} +%{MONTHDAY} %{TIME}",
        ["LOGLEVEL"] =
            "(?i:trace|debug|info|notice|warn(?:ing)?|err(?:or)?|crit(?:ical)?|alert|fatal|severe|emerg(?:ency)?)",
        ["PROG"] = @"[^\s\[\]:]+",
        ["SYSLOGHOST"] = "%{IPORHOST}",
        ["SYSLOGPROG"] = @"%{PROG:program}(?:\[%{POSINT:pid}\])?",
        ["SYSLOGBASE"] = "%{SYSLOGTIMESTAMP:timestamp} %{SYSLOGHOST:logsource} %{SYSLOGPROG}:",
        ["COMMONAPACHELOG"] =
            @"%{IPORHOST:clientip} %{NOTSPACE:ident} %{NOTSPACE:auth} \[%{HTTPDATE:timestamp}\] "
            + "\"(?:%{WORD:verb} %{NOTSPACE:request}(?: HTTP/%{NUMBER:httpversion})?|%{DATA:rawrequest})\" "
            + "%{NUMBER:response} (?:%{NUMBER:bytes}|-)",
        ["COMBINEDAPACHELOG"] = "%{COMMONAPACHELOG} %{QS:referrer} %{QS:agent}",
    };

    private readonly Dictionary<string, string> _patterns = new(s_builtIn);

    /// <param name="custom">Each is a name, a space and a pattern.</param>
    public GrokPatterns(IEnumerable<string> custom)
    {
        foreach (string line in custom)
        {
            if (line.Split([' ', '\t'], 2) is not [string name, { Length: > 0 } pattern])
                throw new FormatException($"expected a name, a space and a pattern, found '{Printable.Excerpt(line)}'");
            _patterns[name] = pattern.TrimStart();
        }
    }

    /// <summary>Glue gives them as one text of several lines. A list will do too.</summary>
    public static string[] LinesOf(JsonNode value) =>
        [
            .. (value is JsonArray ? OptionValue.Texts(value) : [OptionValue.Text(value)])
                .SelectMany(text => text.Split('\n', StringSplitOptions.TrimEntries))
                .Where(line => line is [not '#', ..]),
        ];

    public string this[string name] =>
        _patterns.GetValueOrDefault(name)
        ?? throw new FormatException(
            $"no pattern is named {Printable.Excerpt(name)}. Define it in customPatterns.{Suggestion.For(name, _patterns.Keys)}"
        );
}
