using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Formats.Csv.Reading;
using Gluelet.Types;

namespace Gluelet.Formats.Grok;

/// <summary>A <c>logFormat</c> as a regular expression, with a group for each of its fields.</summary>
internal sealed partial class GrokPattern : ILineCutter
{
    /// <summary>Takes what follows the pattern after a space, such as a field that a service has added.</summary>
    private const string RestColumn = "_unmatched";

    private const int MaxDepth = 20;
    private const int MaxLength = 100_000;

    private readonly GrokPatterns _patterns;
    private readonly List<string> _fields = [];
    private readonly Dictionary<string, DataType> _types = [];
    private readonly Dictionary<string, string> _patternOf = [];
    private readonly BoundedRegex _line;

    /// <exception cref="FormatException">The pattern is wrong, or would need backtracking.</exception>
    public GrokPattern(string logFormat, GrokPatterns patterns)
    {
        _patterns = patterns;
        string expanded = Expand(logFormat, depth: 0);
        if (_fields.Count == 0)
            throw new FormatException("it names no field. One that does: %{WORD:level} %{GREEDYDATA:message}");
        // A last DATA would stop at the first space, and leave its own text to the rest.
        bool endsLazily = expanded.TrimEnd(')').EndsWith("*?", StringComparison.Ordinal);
        string rest = endsLazily ? "" : $@"|\s+{OpenGroupOf(RestColumn)}.+)";
        _line = new($@"\A(?:{expanded})(?:\s*{rest})\z");
    }

    /// <summary>Whether times are handed on in ISO 8601, for a job that has no pattern of its own for them.</summary>
    public bool RespellsTimes { get; init; }

    public IReadOnlyList<string> Columns => _fields;

    /// <summary>Of the fields that name one.</summary>
    public IReadOnlyDictionary<string, DataType> Types => _types;

    public int OptionalColumns => _fields[^1] == RestColumn ? 1 : 0;

    public string Mismatch => "the line does not match logFormat";

    public void Cut(CsvChunk chunk)
    {
        chunk.Cells.Clear();
        for (int i = 0; i < chunk.Records.Count; i++)
        {
            CsvRecord record = chunk.Records[i];
            string line = Encoding.UTF8.GetString(chunk.BytesOf(record));
            Match match = _line.Match(line);
            int count = match.Success ? _fields.Count : 0;
            chunk.Records[i] = record with
            {
                FirstCell = chunk.Cells.Count,
                CellCount = count,
                IsBroken = !match.Success,
            };
            for (int field = 0; field < count; field++)
                chunk.Cells.Add(CellOf(_fields[field], match.Groups[field + 1], chunk));
        }
    }

    private Cell CellOf(string field, Group group, CsvChunk chunk)
    {
        // Logs write a dash for a number that they lack.
        DataType type = _types.GetValueOrDefault(field, DataType.String);
        if (!group.Success || (group.ValueSpan is "-" && type != DataType.String))
            return new(0, 0, CellKind.Plain);
        int start = chunk.Unescaped.Length;
        ReadOnlySpan<char> text = type.IsTimestamp && RespellsTimes ? InIso8601(field, group.Value) : group.ValueSpan;
        Span<byte> room = chunk.Unescaped.Reserve(Encoding.UTF8.GetMaxByteCount(text.Length));
        chunk.Unescaped.Length += Encoding.UTF8.GetBytes(text, room);
        return new(start, chunk.Unescaped.Length - start, CellKind.Escaped);
    }

    private string InIso8601(string field, string time) =>
        _patternOf.GetValueOrDefault(field) switch
        {
            "TIMESTAMP_ISO8601" => time.Replace(',', '.'),
            "HTTPDATE"
                when DateTimeOffset.TryParseExact(
                    time,
                    "d/MMM/yyyy:H:mm:ss.FFFFFF zzz",
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.None,
                    out DateTimeOffset parsed
                ) => parsed.ToString("yyyy-MM-ddTHH:mm:ss.ffffffzzz", CultureInfo.InvariantCulture),
            _ => time,
        };

    private static DataType TypeNamed(string name) =>
        name.ToLowerInvariant() switch
        {
            "string" => DataType.String,
            "boolean" => DataType.Boolean,
            "byte" => DataType.Byte,
            "short" => DataType.Short,
            "int" => DataType.Int,
            "long" => DataType.Long,
            "float" => DataType.Float,
            "double" => DataType.Double,
            "date" => DataType.Date,
            "timestamp" => DataType.Timestamp,
            _ => throw new FormatException(
                $"expected the type string, boolean, byte, short, int, long, float, double, date or timestamp, found '{Printable.Excerpt(name)}'"
            ),
        };

    /// <summary>An escaped character, <c>%{PATTERN:field:type}</c>, or the start of a named group.</summary>
    [GeneratedRegex(
        @"\\.|%\{(?<pattern>\w+)(:(?<field>[^:}]+)(:(?<type>[^}]+))?)?\}|\(\?P?<(?<field>[^=!>][^>]*)>",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Reference();

    private string Expand(string pattern, int depth)
    {
        if (depth > MaxDepth)
            throw new FormatException($"patterns are nested more than {MaxDepth} deep. Does one name itself?");
        string expanded = Reference().Replace(pattern, reference => Expand(reference, depth));
        return expanded.Length <= MaxLength
            ? expanded
            : throw new FormatException($"it is longer than {MaxLength:N0} characters once its patterns are filled in");
    }

    private string Expand(Match reference, int depth)
    {
        Group field = reference.Groups["field"];
        Group pattern = reference.Groups["pattern"];
        if (!field.Success && !pattern.Success)
            return reference.Value;
        if (reference.Groups["type"] is { Success: true } type)
            (_types[field.Value], _patternOf[field.Value]) = (TypeNamed(type.Value), pattern.Value);
        string open = field.Success ? OpenGroupOf(field.Value) : "(?:";
        return pattern.Success ? $"{open}{Expand(_patterns[pattern.Value], depth + 1)})" : open;
    }

    /// <summary>A field that stands in several alternatives has one group, numbered by its place among the columns.</summary>
    private string OpenGroupOf(string field)
    {
        if (!_fields.Contains(field))
            _fields.Add(field);
        return $"(?<{_fields.IndexOf(field) + 1}>";
    }
}
