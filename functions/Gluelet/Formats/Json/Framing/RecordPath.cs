using System.Text;
using System.Text.RegularExpressions;
using Json.Path;

namespace Gluelet.Formats.Json.Framing;

internal sealed record FoundKey(byte[] Text, bool IsByWildcard);

/// <summary>
/// A <c>jsonPath</c>: the leading names, indexes and wildcards, which stream, and a rest for JsonPath.Net.
/// A value's stage is the number of steps that led to it, or one of the constants.
/// </summary>
internal sealed partial record RecordPath
{
    /// <summary>A value that is off the path.</summary>
    public const int Outside = -1;

    /// <summary>An element of a matched array.</summary>
    public const int Element = -2;

    private readonly List<Step> _steps = [];

    private RecordPath(string? text) => Text = text;

    /// <summary>Each root value is a match.</summary>
    public static RecordPath None { get; } = new(text: null);

    public string? Text { get; }

    /// <summary>Applies to the values at <see cref="LastStage"/>.</summary>
    public JsonPath? Rest { get; private set; }

    /// <summary>True when the rest starts with a filter and so expects each value inside an array.</summary>
    public bool FiltersEach { get; private set; }

    /// <summary>Whether an array that it matches is one record, and not a list of them.</summary>
    public bool MatchesArraysWhole { get; init; }

    /// <summary>Whether anybody wants to know the key under which a row was found.</summary>
    public bool KeepsKeys { get; init; }

    /// <summary>A path with a filter may rightly match nothing.</summary>
    public bool HasFilter => Rest is not null && Text!.Contains('?');

    public int LastStage => _steps.Count;

    /// <summary>True if it names one value at most.</summary>
    public bool IsDefinite =>
        Rest?.IsSingular != false && _steps.TrueForAll(step => step.Name is not null || step.Index is not null);

    /// <summary>
    /// Also takes what Glue's parser does and the standard does not: no leading <c>$</c>, a dot before a bracket, a
    /// dash in a name.
    /// </summary>
    public static RecordPath Parse(string text)
    {
        RecordPath path = new(text);
        string rest = text.Trim() switch
        {
            "" => throw new FormatException("it must not be empty"),
            ['$', .. string after] => after,
            ['[' or '.', ..] and string whole => whole,
            string bare => "." + bare,
        };
        StringBuilder prefix = new("$");
        for (; StreamingStep().Match(rest) is { Success: true } step; rest = rest[step.Length..])
        {
            Group name = step.Groups["name"],
                index = step.Groups["index"];
            path._steps.Add(
                new(
                    name.Success ? Encoding.UTF8.GetBytes(name.Value) : null,
                    index.Success ? int.Parse(index.Value) : null
                )
            );
            prefix.Append(
                name.Success ? $"['{name.Value.Replace("'", "\\'")}']"
                : index.Success ? $"[{index.Value}]"
                : "[*]"
            );
        }
        if (rest.StartsWith(".[", StringComparison.Ordinal))
            rest = rest[1..];
        if (rest.Contains('$'))
        {
            // A filter may refer to the root, and then needs the whole document.
            path._steps.Clear();
            path.Rest = ParseStandard(prefix + rest, text);
        }
        else if (rest.Length > 0)
        {
            path.Rest = ParseStandard("$" + rest, text);
            path.FiltersEach = path.Rest.Segments is [{ IsRecursive: false, Selectors: [FilterSelector] }, ..];
            if (path.FiltersEach)
                path._steps.Add(new(null, null));
        }
        return path;
    }

    /// <summary>Whether a container at this stage can be taken apart without seeing all of it.</summary>
    public bool Streams(int stage, bool isArray) =>
        stage != Element && (stage < LastStage || (isArray && Rest is null && !MatchesArraysWhole));

    /// <summary>The key of a member's rows: the last that a wildcard took, or else the last that the path names.</summary>
    /// <param name="outer">That of the object, which is at <paramref name="stage"/>.</param>
    public FoundKey? KeyOfMember(FoundKey? outer, int stage, ReadOnlySpan<byte> key)
    {
        if (!KeepsKeys || stage < 0)
            return null;
        bool isByWildcard = _steps[stage].Name is null;
        return outer is { IsByWildcard: true } && !isByWildcard ? outer : new(key.ToArray(), isByWildcard);
    }

    public int StageOfElement(int stage, int index) =>
        stage == LastStage ? Element
        : stage >= 0 && _steps[stage].Name is null && (_steps[stage].Index ?? index) == index ? stage + 1
        : Outside;

    public int StageOfMember(int stage, ReadOnlySpan<byte> key) =>
        stage >= 0 && _steps[stage].Index is null && (_steps[stage].Name is not byte[] name || key.SequenceEqual(name))
            ? stage + 1
            : Outside;

    private static JsonPath ParseStandard(string standard, string text) =>
        JsonPath.TryParse(standard, out JsonPath? parsed)
            ? parsed
            : throw new FormatException(
                $"'{Printable.Excerpt(text)}' is not a valid JSONPath. One that is: $.Records[*]"
            );

    [GeneratedRegex(
        @"^(\.\*|\.(?<name>[^.\[\]*?()\s\\]+)"
            + """|\.?\[\s*(\*|(?<index>[0-9]{1,9})|'(?<name>[^'\\]*)'|"(?<name>[^"\\]*)")\s*\])""",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex StreamingStep();

    /// <summary>With neither, a wildcard.</summary>
    private sealed record Step(byte[]? Name, int? Index);
}
