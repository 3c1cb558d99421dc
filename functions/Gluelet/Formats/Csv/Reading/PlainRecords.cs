using System.Numerics;
using System.Runtime.Intrinsics;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>The scanner's fast path: it cuts a record that has no quote, a vector at a time.</summary>
internal sealed class PlainRecords(byte separator, byte quote, int maxCells)
{
    /// <summary>Null if an option gives some other byte a meaning.</summary>
    public static PlainRecords? For(CsvSyntax syntax, byte[] separator, ReadLimits limits) =>
        separator is [byte only]
        && syntax is { LineSeparator: null, EscapesAnywhere: false, TrimsStart: false, TrimsEnd: false }
            ? new(only, syntax.Quote ?? (byte)'\n', limits.LeafColumns)
            : null;

    /// <summary>Adds the cells, and returns the record's end. If it declines, it adds none and returns -1.</summary>
    public int TryCut(ReadOnlySpan<byte> text, int start, List<Cell> cells)
    {
        int first = cells.Count;
        for (
            int block = start;
            block + Vector256<byte>.Count <= text.Length && cells.Count - first < maxCells;
            block += Vector256<byte>.Count
        )
        {
            Vector256<byte> bytes = Vector256.Create(text[block..]);
            uint stops = Find(bytes, (byte)'\n') | Find(bytes, (byte)'\r') | Find(bytes, quote);
            uint beforeStop = (stops - 1) & ~stops;
            for (uint separators = Find(bytes, separator) & beforeStop; separators != 0; separators &= separators - 1)
            {
                int at = block + BitOperations.TrailingZeroCount(separators);
                cells.Add(new(start, at - start, CellKind.Plain));
                start = at + 1;
            }

            if (stops == 0)
                continue;
            int end = block + BitOperations.TrailingZeroCount(stops);
            if (text[end] is not ((byte)'\n' or (byte)'\r') || cells.Count - first >= maxCells)
                break;
            cells.Add(new(start, end - start, CellKind.Plain));
            return end;
        }

        cells.RemoveRange(first, cells.Count - first);
        return -1;
    }

    private static uint Find(Vector256<byte> bytes, byte wanted) =>
        Vector256.Equals(bytes, Vector256.Create(wanted)).ExtractMostSignificantBits();
}
