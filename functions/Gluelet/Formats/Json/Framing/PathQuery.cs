using System.Globalization;
using System.Text.Json.Nodes;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Framing;

/// <summary>
/// Runs the rest of a path through JsonPath.Net, and finds its matches on the tape again, so that rows keep their
/// source text.
/// </summary>
internal sealed class PathQuery(Tape tape, RecordPath path)
{
    private readonly Dictionary<JsonNode, int> _tokens = new(ReferenceEqualityComparer.Instance);

    /// <summary>Each match's token, and its key if it is a member.</summary>
    public List<(int Token, string? Key)> Matches(int value)
    {
        _tokens.Clear();
        JsonNode? node = Build(value);
        try
        {
            return
            [
                .. path.Rest!.Evaluate(path.FiltersEach ? new JsonArray(node) : node)
                    .Matches.Select(match => match.Value)
                    .OfType<JsonNode>()
                    .Select(match =>
                        (_tokens[match], path.KeepsKeys && match.Parent is JsonObject ? match.GetPropertyName() : null)
                    ),
            ];
        }
        catch (Exception failed) when (failed is ArgumentException or InvalidOperationException or OverflowException)
        {
            throw new RecordException(
                tape[value].Start,
                $"jsonPath cannot be applied to this record: {Printable.Escape(failed.Message)}"
            );
        }
    }

    private JsonNode? Build(int value)
    {
        JsonNode? node = tape[value].Kind switch
        {
            TokenKind.Null => null,
            TokenKind.True or TokenKind.False => JsonValue.Create(tape[value].Kind == TokenKind.True),
            TokenKind.Integer or TokenKind.Fraction => JsonValue.Create(Number(tape.SourceOf(value))),
            TokenKind.Object => BuildObject(value),
            TokenKind.Array => BuildArray(value),
            _ => JsonValue.Create(tape.StringAt(value)),
        };
        if (node is not null)
            _tokens[node] = value;
        return node;
    }

    /// <summary>Filters compare numbers as decimals.</summary>
    private static decimal Number(ReadOnlySpan<byte> text) =>
        decimal.TryParse(text, NumberStyles.Float, null, out decimal number) ? number
        : text[0] == '-' ? decimal.MinValue
        : decimal.MaxValue;

    private JsonObject BuildObject(int container)
    {
        JsonObject members = [];
        for (int key = container + 1; !tape.IsEnd(key); key = tape.After(key + 1))
            members[tape.StringAt(key)] = Build(key + 1);
        return members;
    }

    private JsonArray BuildArray(int container)
    {
        JsonArray elements = [];
        for (int element = container + 1; !tape.IsEnd(element); element = tape.After(element))
            elements.Add(Build(element));
        return elements;
    }
}
