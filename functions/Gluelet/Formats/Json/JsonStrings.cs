using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gluelet.Columns;

namespace Gluelet.Formats.Json;

internal static class JsonStrings
{
    private static readonly SearchValues<byte> s_escaped = SearchValues.Create([
        (byte)'"',
        (byte)'\\',
        .. Enumerable.Range(0, ' ').Select(control => (byte)control),
    ]);

    /// <summary>Writes the start of a longer text, whose rest lets it check and copy whole vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(ReadOnlySpan<byte> utf8, int length, ByteBuffer output)
    {
        Span<byte> room = output.Reserve(length + 2);
        for (int at = 0; at + Vector256<byte>.Count <= utf8.Length; at += Vector256<byte>.Count)
        {
            Vector256<byte> bytes = Vector256.Create(utf8[at..]);
            bytes.CopyTo(room[(1 + at)..]);
            Vector256<byte> escaped =
                Vector256.Equals(bytes, Vector256.Create((byte)'"'))
                | Vector256.Equals(bytes, Vector256.Create((byte)'\\'))
                | Vector256.LessThan(bytes, Vector256.Create((byte)' '));
            int plain = BitOperations.TrailingZeroCount(escaped.ExtractMostSignificantBits());
            if (at + plain >= length)
            {
                room[0] = room[length + 1] = (byte)'"';
                output.Length += length + 2;
                return;
            }

            if (plain < Vector256<byte>.Count)
                break;
        }

        Write(utf8[..length], output);
    }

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
                    char control => $"\\u{(int)control:X4}",
                }
            );
            utf8 = utf8[(plain + 1)..];
        }
        output.Append(utf8);
        output.Append((byte)'"');
    }
}
