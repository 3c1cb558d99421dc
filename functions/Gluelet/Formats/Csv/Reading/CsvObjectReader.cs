using System.Buffers;
using System.Text;
using System.Text.Unicode;
using Gluelet.Columns;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>
/// Reads one object's UTF-8: first what stands above the records, and then the records, a chunk at a time.
/// </summary>
internal sealed class CsvObjectReader(Stream stream, CsvReadOptions options, ByteBuffer buffer) : IDisposable
{
    private const int SampleRecords = 20,
        SampleBytes = 1 << 16;
    private const int MaxRecords = 1 << 15,
        MaxCells = 1 << 19;

    private CsvScanner _scanner = new(options.Syntax, [], options.Limits);
    private CsvHeader _header = CsvHeader.None;
    private LogDirectives? _directives;

    /// <summary>The header's cells, if it has enough to tell it from a record.</summary>
    private byte[][]? _headerCells;
    private int _start;
    private bool _hasEnded;

    /// <summary>What the user should know about the way that the object is read.</summary>
    public List<Advice> Warnings { get; } = [];

    public CsvHeader Header => _header;

    public long LinesRead => _scanner.Line - 1;

    private bool HasHashComments => options.Syntax.Comment == '#';

    private ReadOnlySpan<byte> Text => buffer.Written[_start..];

    public void ReadHead(CsvChunk scratch, CsvHeaders headers)
    {
        buffer.Clear();
        Fill(Math.Max(options.ChunkBytes, SampleBytes));
        byte[]? announced = null;
        if (options.Syntax.Separator is not [] && SeparatorGuess.Announced(Text) is byte said)
        {
            announced = [said];
            SkipLine();
        }
        for (long i = 0; i < options.SkippedLines && (!Text.IsEmpty || !_hasEnded); i++)
            SkipLine();

        _directives = options.HasHeader ? LogDirectives.Find(Text) : null;
        for (int i = 0; i < _directives?.Lines.Count; i++)
            SkipLine();
        byte[] separator = announced
            ?? (options.Syntax.Separator is null ? _directives?.Separator : null)
            ?? ChooseSeparator(scratch);
        // A later #Fields: must be seen, and so must not pass as a comment.
        CsvSyntax syntax =
            _directives is not null && HasHashComments ? options.Syntax with { Comment = null } : options.Syntax;
        _scanner = new(syntax, separator, options.Limits) { Line = _scanner.Line };
        if (separator is not [])
            Warnings.AddRange(CsvAdvice.OnHead(Sample(separator, scratch), options));

        _header = (
            _directives is null ? ReadHeader(scratch, headers) : headers.Named(_directives.Fields, _scanner.Line - 1)
        ) with
        {
            Separator = separator,
        };
        if (options.SkipsFirstRecord)
            Take(scratch, maxRecords: 1);
    }

    /// <summary>In place of reading. Null if a comma serves, or if the text or the job says where to look.</summary>
    public string? GuessSeparator()
    {
        Fill(SampleBytes);
        bool isOpen =
            options.SkippedLines is null && SeparatorGuess.Announced(Text) is null && LogDirectives.Find(Text) is null;
        return isOpen && ChooseSeparator(new()) is not [(byte)','] and byte[] other
            ? Encoding.UTF8.GetString(other)
            : null;
    }

    /// <param name="columns">How many columns each record will fill, which bounds a chunk of short records.</param>
    public void Read(CsvChunk chunk, int columns)
    {
        int width = Math.Max(Math.Max(columns, _header.Names.Length), 1);
        Take(chunk, Math.Clamp(MaxCells / width, 1, Math.Min(MaxRecords, options.ChunkRecords)));
        if (_headerCells is not null || _directives is not null || options.SkipsEmptyRows == true)
            chunk.Records.RemoveAll(record => IsPassedOver(chunk, record));
        (chunk.Header, chunk.EndsSource) = (_header, _hasEnded && Text.IsEmpty);
    }

    public void Dispose() => stream.Dispose();

    private bool IsPassedOver(CsvChunk chunk, CsvRecord record) =>
        RepeatsHeader(chunk, record)
        || _directives?.IsRepeatedBy(chunk.BytesOf(record), record.Line) == true
        || (HasHashComments && chunk.BytesOf(record) is [(byte)'#', ..])
        || (options.SkipsEmptyRows == true && chunk.IsEmptyRow(record));

    /// <summary>Files that were joined bring their headers along, and perhaps a byte-order mark before each.</summary>
    private bool RepeatsHeader(CsvChunk chunk, CsvRecord record)
    {
        if (_headerCells is null || record.CellCount < _headerCells.Length)
            return false;
        ReadOnlySpan<Cell> cells = chunk.CellsOf(record);
        for (int i = 1; i < _headerCells.Length; i++)
        {
            if (!chunk.BytesOf(cells[i]).SequenceEqual(_headerCells[i]))
                return false;
        }

        ReadOnlySpan<byte> first = chunk.BytesOf(cells[0]);
        if (first.StartsWith("\uFEFF"u8))
            first = first["\uFEFF"u8.Length..].Trim(options.Syntax.Quote ?? 0);
        return first.SequenceEqual(_headerCells[0]) && chunk.FilledWidth(record) == _headerCells.Length;
    }

    private byte[] ChooseSeparator(CsvChunk scratch)
    {
        byte[] expected = options.Syntax.Separator ?? [(byte)','];
        if (expected is [] || options.ColumnNames.Count == 1 || options.Records.Schema?.Fields.Count == 1)
            return expected;
        (byte[] separator, string? warning) = SeparatorGuess.Check(expected, options, candidate =>
            Sample(candidate, scratch)
        );
        if (warning is not null)
            Warnings.Add(new("another separator", warning));
        return separator;
    }

    /// <param name="scratch">Holds the first records.</param>
    private CsvHeader ReadHeader(CsvChunk scratch, CsvHeaders headers)
    {
        if (options is { HasHeader: true, SkippedLines: null })
            CsvHeaders.RefuseTitle(scratch);
        (int start, long line) = (_start, _scanner.Line);
        do
        {
            start = Take(scratch, maxRecords: 1);
        } while (
            options.HasHeader && scratch.Records is [{ IsBroken: false } blank] && scratch.FilledWidth(blank) == 0
        );
        if (scratch.Records is not [CsvRecord first])
            return CsvHeader.None;

        if (!options.HasHeader)
            (_start, _scanner.Line) = (start, line);
        else if (scratch.FilledWidth(first) is > 1 and int width)
            _headerCells = [.. scratch.TextsOf(first).Take(width).Select(Encoding.UTF8.GetBytes)];
        return headers.Of(scratch, first);
    }

    /// <summary>
    /// Takes at least one record, if there is one. Returns where the chunk's text starts in the buffer.
    /// </summary>
    private int Take(CsvChunk chunk, int maxRecords)
    {
        chunk.Clear();
        if (Text.Length < options.ChunkBytes / 2)
            Fill(options.ChunkBytes);
        int at = 0;
        while (
            chunk.Records.Count < maxRecords
            && (at < Text.Length || !_hasEnded)
            && (chunk.Records.Count == 0 || (at < options.ChunkBytes && chunk.Cells.Count < MaxCells))
        )
        {
            int next = at == Text.Length ? CsvScanner.NeedsMore : _scanner.Scan(Text, at, _hasEnded, chunk);
            if (next != CsvScanner.NeedsMore)
            {
                at = next;
                continue;
            }
            if (chunk.Records.Count > 0)
                break;
            (_start, at) = (_start + at, 0);
            Grow();
        }
        chunk.Text.Append(Text[..at]);
        _start += at;
        if (!Utf8.IsValid(chunk.Text.Written))
            RefuseEncoding(chunk);
        return _start - at;
    }

    private static void RefuseEncoding(CsvChunk chunk)
    {
        foreach (CsvRecord record in chunk.Records)
        {
            ReadOnlySpan<byte> text = chunk.BytesOf(record);
            int at = 0;
            while (Rune.DecodeFromUtf8(text[at..], out _, out int length) == OperationStatus.Done)
                at += length;
            if (at == text.Length)
                continue;
            throw new BadDataException(
                $"line {record.Line + text[..at].Count((byte)'\n')}: expected UTF-8, found the byte 0x{text[at]:X2}. "
                    + "Set the option encoding to the file's code page, such as windows-1252, or save the file as UTF-8"
            );
        }
    }

    /// <summary>The first records, as a separator would cut them. Nothing is consumed.</summary>
    private CsvChunk Sample(byte[] separator, CsvChunk chunk)
    {
        chunk.Clear();
        CsvScanner scanner = new(options.Syntax, separator, options.Limits with { LeafColumns = int.MaxValue })
        {
            Line = _scanner.Line,
        };
        ReadOnlySpan<byte> text = Text[..Math.Min(Text.Length, SampleBytes)];
        chunk.Text.Append(text);
        for (int at = 0; at != CsvScanner.NeedsMore && at < text.Length && chunk.Records.Count < SampleRecords; )
            at = scanner.Scan(text, at, _hasEnded && text.Length == Text.Length, chunk);
        chunk.Records.RemoveAll(record => chunk.FilledWidth(record) == 0);
        return chunk;
    }

    private void SkipLine()
    {
        int next;
        while ((next = _scanner.SkipLine(Text, 0, _hasEnded)) == CsvScanner.NeedsMore)
            Grow();
        _start += next;
    }

    private void Grow()
    {
        long most = (long)options.Limits.RecordBytes + SampleBytes;
        if (Text.Length >= most)
            throw new BadDataException(
                $"line {_scanner.Line}: a line is larger than {options.Limits.RecordBytes:N0} bytes, "
                    + "which is the limit. Raise maxRecordBytes if that is intended"
            );
        Fill((int)Math.Min(Math.Max(2L * Text.Length, options.ChunkBytes), most));
    }

    private void Fill(int length)
    {
        if (_hasEnded)
            return;
        Text.CopyTo(buffer.Array);
        (buffer.Length, _start) = (buffer.Length - _start, 0);
        int wanted = Math.Max(length - buffer.Length, 1),
            read = stream.ReadAtLeast(buffer.Reserve(wanted)[..wanted], wanted, throwOnEndOfStream: false);
        buffer.Length += read;
        _hasEnded = read < wanted;
    }
}
