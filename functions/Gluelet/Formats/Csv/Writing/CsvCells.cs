using System.Buffers;
using System.Text;
using Gluelet.Columns;

namespace Gluelet.Formats.Csv.Writing;

/// <summary>
/// Quotes and escapes cells. The CSV libraries write UTF-16 to a stream, and these are UTF-8 that goes from one buffer
/// to another.
/// </summary>
internal sealed class CsvCells
{
    private readonly CsvStyle _style;
    private readonly byte _quote;
    private readonly byte[] _lineEnd;
    private readonly SearchValues<byte> _escaped;
    private readonly SearchValues<byte> _special;
    private string? _formula;

    /// <param name="doublesBackslashes">
    /// Athena's reader takes a backslash as an escape, even where quotes are doubled.
    /// </param>
    public CsvCells(CsvStyle style, byte[] lineEnd, bool doublesBackslashes)
    {
        (_style, _quote, _lineEnd) = (style, (byte)(style.Quote ?? 0), lineEnd);
        Separator = Encoding.UTF8.GetBytes(style.Separator);
        byte[] escaped = Encoding.UTF8.GetBytes($"{style.Quote}{style.Escape ?? (doublesBackslashes ? '\\' : null)}");
        _escaped = SearchValues.Create(escaped);
        _special = SearchValues.Create([
            .. style.EscapesQuotes || doublesBackslashes ? escaped : [],
            .. "\r\n"u8,
            Separator[0],
            lineEnd[0],
        ]);
    }

    public byte[] Separator { get; }

    /// <summary>A text that was written since the last call, and that a spreadsheet would run.</summary>
    public string? TakeFormula() => Interlocked.Exchange(ref _formula, null);

    /// <summary>Writes a string or a column's name.</summary>
    public void WriteText(ReadOnlySpan<byte> text, ByteBuffer output, bool startsRecord)
    {
        if (_style.EscapesFormulas is null && text is [(byte)'=', _, ..])
            _formula ??= Printable.Excerpt(text);
        if (_style.TrimsStart)
            text = text[Ascii.TrimStart(text)];
        if (_style.TrimsEnd)
            text = text[Ascii.TrimEnd(text)];
        if (text.IsEmpty && _style.EmptyText is not null)
            output.Append(_style.EmptyText);
        else if (_style.EscapesFormulas == true && !text.IsEmpty && "=+-@\t\r"u8.Contains(text[0]))
            Write([(byte)'\'', .. text], output);
        else
            Write(text, output, looksLikeComment: startsRecord && text is [(byte)'#', ..]);
    }

    public void Write(ReadOnlySpan<byte> cell, ByteBuffer output, bool looksLikeComment = false)
    {
        bool isPlain =
            !cell.IsEmpty && cell[0] != _quote && !cell.ContainsAny(_special) && !cell.SequenceEqual(_style.NullText);
        if (isPlain && !_style.QuotesAll && !looksLikeComment)
        {
            output.Append(cell);
        }
        else if (_style.Quote is null)
        {
            if (cell.IndexOf(Separator) >= 0 || cell.IndexOf(_lineEnd) >= 0 || cell.ContainsAny("\r\n"u8))
            {
                throw new BadDataException(
                    $"the value '{Printable.Excerpt(Encoding.UTF8.GetString(cell))}' holds the separator or a "
                        + "line break, and quoting is turned off. Give a quoteChar or another separator"
                );
            }

            output.Append(cell);
        }
        else
        {
            output.Append(_quote);
            while (cell.IndexOfAny(_escaped) is >= 0 and int plain)
            {
                output.Append(cell[..plain]);
                output.Append([(byte?)_style.Escape ?? cell[plain], cell[plain]]);
                cell = cell[(plain + 1)..];
            }

            output.Append(cell);
            output.Append(_quote);
        }
    }
}
