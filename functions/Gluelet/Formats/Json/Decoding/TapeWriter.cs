using System.Text;
using System.Text.Unicode;
using Gluelet.Columns;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>
/// The text of the safety columns. Numbers keep their digits, and what was read leniently comes out as strict JSON.
/// </summary>
internal sealed class TapeWriter(Tape tape)
{
    private readonly ByteBuffer _output = new();

    /// <summary>Whether a fraction is written as the nearest double, as by Spark's JSON functions.</summary>
    public bool RespellsFractions { get; init; }

    public ReadOnlySpan<byte> Rescued(List<UnstoredValue> values)
    {
        _output.Clear();
        HashSet<string> paths = [];
        foreach (UnstoredValue unstored in values)
        {
            _output.Append(paths.Count == 0 ? (byte)'{' : (byte)',');
            string path = unstored.Path;
            for (int suffix = 1; !paths.Add(path); suffix++)
                path = $"{unstored.Path}_{Math.Max(suffix, paths.Count)}";
            JsonStrings.Write(Encoding.UTF8.GetBytes(path), _output);
            _output.Append((byte)':');
            WriteValue(unstored.Token);
        }
        _output.Append((byte)'}');
        return _output.Written;
    }

    /// <summary>One value, with no space in it.</summary>
    public ReadOnlySpan<byte> Value(int value)
    {
        _output.Clear();
        WriteValue(value);
        return _output.Written;
    }

    /// <summary>A record's text. A string column must be UTF-8, so other bytes are spelt <c>\xNN</c>.</summary>
    public ReadOnlySpan<byte> Source(int start, int end)
    {
        ReadOnlySpan<byte> text = tape.Text.AsSpan(start..end);
        if (Utf8.IsValid(text))
            return text;
        _output.Clear();
        for (int length; !text.IsEmpty; text = text[length..])
        {
            if (Rune.DecodeFromUtf8(text, out _, out length) == System.Buffers.OperationStatus.Done)
                _output.Append(text[..length]);
            else
                _output.Append($"\\x{text[(length = 1) - 1]:X2}");
        }
        return _output.Written;
    }

    private void WriteValue(int value)
    {
        Token token = tape[value];
        if (token.IsString || token.Kind == TokenKind.NonFinite)
            JsonStrings.Write(tape.ContentOf(token), _output);
        else if (token.IsContainer)
            WriteContainer(value, token.Kind == TokenKind.Object);
        else if (RespellsFractions && token.Kind == TokenKind.Fraction)
            ScalarWriter.WriteDouble(double.Parse(tape.ContentOf(token)), _output);
        else
            WriteWithoutLeadingZeros(tape.ContentOf(token));
    }

    private void WriteContainer(int container, bool isObject)
    {
        _output.Append(isObject ? (byte)'{' : (byte)'[');
        for (int at = container + 1, count = 0; !tape.IsEnd(at); at = tape.After(at), count++)
        {
            if (count > 0)
                _output.Append(isObject && count % 2 == 1 ? (byte)':' : (byte)',');
            WriteValue(at);
        }
        _output.Append(isObject ? (byte)'}' : (byte)']');
    }

    private void WriteWithoutLeadingZeros(ReadOnlySpan<byte> text)
    {
        if (text[0] == '-')
            _output.Append((byte)'-');
        text = text.TrimStart((byte)'-');
        while (text is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..])
            text = text[1..];
        _output.Append(text);
    }
}
