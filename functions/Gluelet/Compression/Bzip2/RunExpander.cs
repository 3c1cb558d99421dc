using System.Runtime.Intrinsics;

namespace Gluelet.Compression.Bzip2;

/// <summary>Undoes the format's first stage: four equal bytes are followed by a count of further ones.</summary>
internal struct RunExpander(byte[] text, int length)
{
    private const int RunBytes = 4;

    private int _position;

    /// <summary>The next count, or the end of the text.</summary>
    private int _literalEnd = FindCount(text.AsSpan(0, length), 0);
    private int _repeats;

    public int Read(Span<byte> buffer)
    {
        int written = 0;
        while (written < buffer.Length)
        {
            int count = Math.Min(_repeats > 0 ? _repeats : _literalEnd - _position, buffer.Length - written);
            if (_repeats > 0)
            {
                buffer.Slice(written, count).Fill(text[_position - 2]);
                _repeats -= count;
            }
            else if (count > 0)
            {
                text.AsSpan(_position, count).CopyTo(buffer[written..]);
                _position += count;
            }
            else if (_position < length)
            {
                _repeats = text[_position++];
                _literalEnd = FindCount(text.AsSpan(0, length), _position);
            }
            else
            {
                break;
            }

            written += count;
        }

        return written;
    }

    private static int FindCount(ReadOnlySpan<byte> text, int from)
    {
        ref readonly byte start = ref text[0];
        for (; from + Vector128<byte>.Count + RunBytes <= text.Length; from += Vector128<byte>.Count)
        {
            Vector128<byte> first = Vector128.LoadUnsafe(in start, (nuint)from);
            Vector128<byte> differences =
                (first ^ Vector128.LoadUnsafe(in start, (nuint)from + 1))
                | (first ^ Vector128.LoadUnsafe(in start, (nuint)from + 2))
                | (first ^ Vector128.LoadUnsafe(in start, (nuint)from + 3));
            uint runs = Vector128.Equals(differences, Vector128<byte>.Zero).ExtractMostSignificantBits();
            if (runs != 0)
                return from + (int)uint.TrailingZeroCount(runs) + RunBytes;
        }

        for (; from + RunBytes <= text.Length; from++)
        {
            if (text[from] == text[from + 1] && text[from] == text[from + 2] && text[from] == text[from + 3])
                return from + RunBytes;
        }

        return text.Length;
    }
}
