using System.Buffers;
using Gluelet.Columns;

namespace Gluelet.Formats.Json;

internal static class JsonStrings
{
    private static readonly SearchValues<byte> s_escaped = SearchValues.Create([
        (byte)'"',
        (byte)'\\',
        .. Enumerable.Range(0, ' ').Select(control => (byte)control),
    ]);

    /// <summary>Escapes only what JSON demands. Every encoder of System.Text.Json also escapes emoji.</summary>
    public static void Write(ReadOnlySpan<byte> utf8, ByteBuffer output)
    {
        output.Append((byte)'"');
        while (utf8.IndexOfAny(s_escaped) is >= 0 and int plain)
        {
            output.Append(utf8[..plain]);
            output.Append(
                (char)utf8[plain] switch
                {
                    '"' => "\\\"",
                    '\\' => "\\\\",
                    '\n' => "\\n",
                    '\r' => "\\r",
                    '\t' => "\\t",
                    char control => $"\\u{(int)control:x4}",
                }
            );
            utf8 = utf8[(plain + 1)..];
        }
        output.Append(utf8);
        output.Append((byte)'"');
    }
}
