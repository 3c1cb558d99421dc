using System.Buffers;
using Gluelet.Columns;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>
/// Cuts UTF-8 into records and cells. It is written by hand because Sep and Sylvan work on UTF-16, take a separator of
/// one character only, and cannot go on at the next line after a quote that is never closed.
/// </summary>
internal sealed class CsvScanner
{
    public const int NeedsMore = -1;

    private readonly CsvSyntax _syntax;
    private readonly ReadLimits _limits;
    private readonly byte[] _separator;
    private readonly PlainRecords? _plainRecords;
    private readonly SearchValues<byte> _lineStops;
    private readonly SearchValues<byte> _cellStops;

    public CsvScanner(CsvSyntax syntax, byte[] separator, ReadLimits limits)
    {
        (_syntax, _separator, _limits) = (syntax, separator, limits);
        _plainRecords = PlainRecords.For(syntax, separator, limits);
        byte[] lineStops = syntax.LineSeparator is null ? [.. "\r\n"u8] : [.. syntax.LineSeparator.Take(1)];
        _lineStops = SearchValues.Create(lineStops);
        _cellStops = SearchValues.Create([
            .. lineStops,
            .. separator.Take(1),
            .. syntax.EscapesAnywhere ? [syntax.Escape!.Value] : Array.Empty<byte>(),
        ]);
    }

    private enum Verdict
    {
        Clean,
        StrayQuote,
        Unclosed,
        Cut,
    }

    /// <summary>The number of the line that comes next.</summary>
    public long Line { get; set; } = 1;

    /// <summary>
    /// Adds the record at a position, unless it is blank or a comment. Returns where the next starts, or
    /// <see cref="NeedsMore"/>.
    /// </summary>
    public int Scan(ReadOnlySpan<byte> text, int start, bool isLast, CsvChunk chunk)
    {
        if (text[start] == _syntax.Comment)
            return SkipLine(text, start, isLast);
        (int firstCell, int unescaped) = (chunk.Cells.Count, chunk.Unescaped.Length);
        int end = _plainRecords?.TryCut(text, start, chunk.Cells) ?? -1;
        bool hasQuotes = false;
        Verdict verdict =
            end >= 0 ? Verdict.Clean : Cells(text, start, isLast, _syntax.Escape, chunk, out end, out hasQuotes);
        if (
            _syntax.TriesBackslash
            && _syntax.Quote is byte quote
            && verdict != Verdict.Cut
            && hasQuotes
            && (
                IsInDoubt(text[start..end], verdict, quote, chunk, firstCell)
                || (
                    _syntax.IsFromSpark
                    && chunk.HasOnlyPairedBackslashes(text, firstCell, chunk.Cells.Count - firstCell)
                )
            )
        )
        {
            Forget();
            verdict = Cells(text, start, isLast, (byte)'\\', chunk, out end, out _);
            if (verdict is Verdict.StrayQuote or Verdict.Unclosed)
            {
                Forget();
                verdict = Cells(text, start, isLast, null, chunk, out end, out _);
            }
        }
        bool isRefused = verdict == Verdict.StrayQuote && _syntax.StrayQuotes == StrayQuotes.RaiseError;
        if (verdict is Verdict.Unclosed or Verdict.Cut || isRefused)
            Forget();
        if (verdict == Verdict.Unclosed)
            end = LineEnd(text, start);

        int next = verdict == Verdict.Cut ? NeedsMore : After(text, end, isLast);
        if ((next == NeedsMore ? text.Length - 2 : end) - start > _limits.RecordBytes && verdict != Verdict.Cut)
            throw new BadDataException(
                $"line {Line}: a record is larger than {_limits.RecordBytes:N0} bytes, which is the limit. "
                    + "Raise maxRecordBytes if that is intended"
            );
        int count = chunk.Cells.Count - firstCell;
        if (
            next == NeedsMore
            || (count == 1 && !_syntax.KeepsBlankLines && text[start..end].Trim(" \t\u001a"u8).IsEmpty)
        )
            Forget();
        else
            chunk.Records.Add(new(start, end, firstCell, count, Line, verdict == Verdict.Unclosed || isRefused));
        if (next != NeedsMore)
            Line += 1 + (hasQuotes ? text[start..end].Count((byte)'\n') : 0);
        return next;

        void Forget()
        {
            chunk.Cells.RemoveRange(firstCell, chunk.Cells.Count - firstCell);
            chunk.Unescaped.Length = unescaped;
        }
    }

    public int SkipLine(ReadOnlySpan<byte> text, int start, bool isLast)
    {
        int next = After(text, LineEnd(text, start), isLast);
        if (next != NeedsMore)
            Line++;
        return next;
    }

    /// <summary>
    /// Whether a backslash before a quote may explain a record that is faulty, or has a quote in a cell without quotes.
    /// </summary>
    private static bool IsInDoubt(
        ReadOnlySpan<byte> record,
        Verdict verdict,
        byte quote,
        CsvChunk chunk,
        int firstCell
    ) =>
        record.IndexOf([(byte)'\\', quote]) >= 0
        && (
            verdict != Verdict.Clean
            || (record.Count(quote) % 2 == 1 && chunk.Cells.Skip(firstCell).Any(cell => cell.Kind == CellKind.Plain))
        );

    private int After(ReadOnlySpan<byte> text, int end, bool isLast) =>
        !isLast && end + (_syntax.LineSeparator?.Length ?? 1) >= text.Length ? NeedsMore : end + BreakAt(text, end);

    private int BreakAt(ReadOnlySpan<byte> text, int at) =>
        _syntax.LineSeparator is byte[] given
            ? (text[at..].StartsWith(given) ? given.Length : 0)
            : text[at..] switch
            {
                [(byte)'\r', (byte)'\n', ..] => 2,
                [(byte)'\r' or (byte)'\n', ..] => 1,
                _ => 0,
            };

    private int LineEnd(ReadOnlySpan<byte> text, int at)
    {
        for (; text[at..].IndexOfAny(_lineStops) is >= 0 and int skipped; at++)
        {
            if (BreakAt(text, at += skipped) > 0)
                return at;
        }
        return text.Length;
    }

    private bool IsSeparatorAt(ReadOnlySpan<byte> text, int at) =>
        _separator.Length > 0
        && at < text.Length
        && text[at] == _separator[0]
        && (_separator.Length == 1 || text[at..].StartsWith(_separator));

    private bool EndsCell(ReadOnlySpan<byte> text, int at) =>
        at == text.Length || IsSeparatorAt(text, at) || BreakAt(text, at) > 0;

    private int SkipBlanks(ReadOnlySpan<byte> text, int at)
    {
        while (at < text.Length && text[at] is (byte)' ' or (byte)'\t' && !EndsCell(text, at))
            at++;
        return at;
    }

    private Verdict Cells(
        ReadOnlySpan<byte> text,
        int start,
        bool isLast,
        byte? escape,
        CsvChunk chunk,
        out int at,
        out bool hasQuotes
    )
    {
        (Verdict verdict, at, hasQuotes) = (Verdict.Clean, start, false);
        for (int count = 1; ; count++, at += _separator.Length)
        {
            if (count > _limits.LeafColumns)
                throw new BadDataException(
                    $"line {Line}: a record has more than {_limits.LeafColumns:N0} cells, which is the limit. "
                        + "Check sep and lineSep, or raise maxLeafColumns"
                );
            if (_syntax.TrimsStart)
                at = SkipBlanks(text, at);
            if (at < text.Length && text[at] == _syntax.Quote)
            {
                hasQuotes = true;
                int open = at,
                    close = ClosingQuote(text, open, escape, out bool isEscaped);
                at = close == text.Length || text[close] != _syntax.Quote ? close : SkipBlanks(text, close + 1);
                if (!isLast && at + Math.Max(_separator.Length, _syntax.LineSeparator?.Length ?? 1) >= text.Length)
                    return text.Length - start > _limits.RecordBytes ? Verdict.Unclosed : Verdict.Cut;
                if (at == close)
                    return Verdict.Unclosed;
                if (EndsCell(text, at))
                {
                    chunk.Cells.Add(
                        isEscaped
                            ? Unescape(text[(open + 1)..close], escape, _syntax.Quote, chunk.Unescaped)
                            : new(open + 1, close - open - 1, CellKind.Quoted)
                    );
                }
                else
                {
                    // A cut line's quote seems closed by one on a later line. On one line the quotes are just text, as
                    // in Spark.
                    if (LineEnd(text[..close], open) < close)
                        return Verdict.Unclosed;
                    verdict = Verdict.StrayQuote;
                    at = Plain(text, open, _syntax.StrayQuotes == StrayQuotes.BackToDelimiter ? open : at, chunk);
                    if (_syntax.StrayQuotes == StrayQuotes.SkipValue)
                        chunk.Cells[^1] = new(open, 0, CellKind.Plain);
                }
            }
            else
            {
                at = Plain(text, at, at, chunk);
            }
            if (!IsSeparatorAt(text, at))
                return verdict;
        }
    }

    /// <summary>The position of the closing quote, or of whatever ended the search for it.</summary>
    private int ClosingQuote(ReadOnlySpan<byte> text, int open, byte? escape, out bool isEscaped)
    {
        byte quote = text[open];
        text = _syntax.Multiline ? text : text[..LineEnd(text, open)];
        isEscaped = false;
        byte escapeOfEscape = _syntax.EscapeOfEscape ?? quote;
        int at = open + 1;
        while (
            at < text.Length && text[at..].IndexOfAny(quote, escape ?? quote, escapeOfEscape) is >= 0 and int skipped
        )
        {
            at += skipped;
            bool isPair = at + 1 < text.Length && Escapes(text[at], text[at + 1], escape, quote);
            if (!isPair && text[at] == quote && MayClose(text, at))
                return at;
            isEscaped |= isPair;
            at += isPair ? 2 : 1;
        }
        return text.Length;
    }

    private bool MayClose(ReadOnlySpan<byte> text, int quote) =>
        _syntax.StrayQuotes != StrayQuotes.StopAtClosingQuote || EndsCell(text, SkipBlanks(text, quote + 1));

    /// <summary>Whether two bytes stand for the second, or for what it names.</summary>
    private bool Escapes(byte first, byte second, byte? escape, byte? quote)
    {
        if (first == quote)
            return second == quote;
        if (first == escape && (_syntax.EscapesAnywhere || second == quote))
            return true;
        return second == escape && first == (_syntax.EscapeOfEscape ?? escape);
    }

    private int Plain(ReadOnlySpan<byte> text, int start, int at, CsvChunk chunk)
    {
        bool isEscaped = false;
        while (true)
        {
            at =
                at < text.Length && text[at..].IndexOfAny(_cellStops) is >= 0 and int skipped
                    ? at + skipped
                    : text.Length;
            if (EndsCell(text, at))
                break;
            bool escapes = _syntax.EscapesAnywhere && text[at] == _syntax.Escape;
            isEscaped |= escapes;
            at += escapes ? 2 : 1;
        }
        ReadOnlySpan<byte> content = _syntax.TrimsEnd ? text[start..at].TrimEnd(" \t"u8) : text[start..at];

        // Hive's null keeps its backslash.
        chunk.Cells.Add(
            isEscaped && !content.SequenceEqual("\\N"u8)
                ? Unescape(content, _syntax.Escape, null, chunk.Unescaped)
                : new(start, content.Length, CellKind.Plain)
        );
        return at;
    }

    private Cell Unescape(ReadOnlySpan<byte> content, byte? escape, byte? quote, ByteBuffer output)
    {
        Span<byte> room = output.Reserve(content.Length);
        int length = 0;
        for (int i = 0; i < content.Length; i++)
        {
            bool escapes = i + 1 < content.Length && Escapes(content[i], content[i + 1], escape, quote);
            room[length++] = !escapes
                ? content[i]
                : (byte)(
                    (char)content[++i] switch
                    {
                        'n' => '\n',
                        'r' => '\r',
                        't' => '\t',
                        '0' => '\0',
                        char same => same,
                    }
                );
        }
        output.Length += length;
        return new(output.Length - length, length, CellKind.Escaped);
    }
}
