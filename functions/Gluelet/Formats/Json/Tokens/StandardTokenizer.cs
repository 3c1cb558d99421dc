using System.Text.Json;
using System.Text.Unicode;

namespace Gluelet.Formats.Json.Tokens;

/// <summary>The reader that <c>optimizePerformance: false</c> selects.</summary>
internal sealed class StandardTokenizer(Tape tape, int maxDepth) : ITokenizer
{
    private readonly int[] _open = new int[maxDepth];
    private bool _isAllUtf8;

    public void Prepare() => _isAllUtf8 = Utf8.IsValid(tape.Text.AsSpan(0, tape.TextLength));

    public int Tokenize(int start, int limit)
    {
        int first = tape.Count,
            end = Read(start, limit);
        if (end >= 0 && (_isAllUtf8 || Utf8.IsValid(tape.Text.AsSpan(start..end))))
            return end;
        tape.Count = first;
        return -1;
    }

    private int Read(int start, int limit)
    {
        Utf8JsonReader reader = new(tape.Text.AsSpan(start..limit), new JsonReaderOptions { MaxDepth = maxDepth });
        int depth = 0;
        try
        {
            while (reader.Read())
            {
                int position = start + (int)reader.TokenStartIndex;
                switch (reader.TokenType)
                {
                    case JsonTokenType.PropertyName or JsonTokenType.String:
                        tape.Add(
                            reader.ValueIsEscaped ? TokenKind.EscapedString : TokenKind.String,
                            position + 1,
                            reader.ValueSpan.Length
                        );
                        break;
                    case JsonTokenType.Number:
                        tape.Add(
                            reader.ValueSpan.ContainsAny((byte)'.', (byte)'e', (byte)'E')
                                ? TokenKind.Fraction
                                : TokenKind.Integer,
                            position,
                            reader.ValueSpan.Length
                        );
                        break;
                    case JsonTokenType.StartObject or JsonTokenType.StartArray:
                        _open[depth++] = tape.Add(
                            reader.TokenType == JsonTokenType.StartObject ? TokenKind.Object : TokenKind.Array,
                            position,
                            0
                        );
                        break;
                    case JsonTokenType.EndObject or JsonTokenType.EndArray:
                        tape.Close(_open[--depth], position);
                        if (depth == 0)
                            return position + 1;
                        break;
                    default:
                        tape.Add(
                            reader.TokenType switch
                            {
                                JsonTokenType.True => TokenKind.True,
                                JsonTokenType.False => TokenKind.False,
                                _ => TokenKind.Null,
                            },
                            position,
                            reader.ValueSpan.Length
                        );
                        break;
                }
            }
            return -1;
        }
        catch (JsonException)
        {
            return -1;
        }
    }
}
