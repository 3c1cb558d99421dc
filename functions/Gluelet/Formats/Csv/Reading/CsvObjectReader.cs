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
    private int _start;
    private bool _hasEnded;

    /// <summary>What the user should know about the way that the object is read.</summary>
    public List<(string Kind, string Text)> Warnings { get; } = [];

    private ReadOnlySpan<byte> Text => buffer.Written[_start..];

    public void ReadHead(CsvChunk scratch, IReadOnlyList<string> folderColumns)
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

        byte[] separator = announced ?? options.Syntax.Separator ?? [(byte)','];
        bool wantsOneColumn = options.ColumnNames.Count == 1 || options.Records.Schema?.Fields.Count == 1;
        if (announced is null && !wantsOneColumn)
        {
            (separator, string? warning) = SeparatorGuess.Check(separator, options, candidate =>
                Sample(candidate, scratch)
            );
            if (warning is not null)
                Warnings.Add(("another separator", warning));
        }
        _scanner = new(options.Syntax, separator, options.Limits) { Line = _scanner.Line };

        Warnings.AddRange(CsvAdvice.For(Sample(separator, scratch), options));
        if (options is { HasHeader: true, SkippedLines: null })
            CsvHeader.RefuseTitle(scratch);
        (int start, long line) = (_start, _scanner.Line);
        do
        {
            start = Take(scratch, maxRecords: 1);
        } while (
            options.HasHeader && scratch.Records is [{ IsBroken: false } blank] && scratch.FilledWidth(blank) == 0
        );
        if (scratch.Records is not [CsvRecord first])
            return;

        _header = CsvHeader.Of(scratch, first, options, folderColumns);
        if (!options.HasHeader)
            (_start, _scanner.Line) = (start, line);
        if (options.SkipsFirstRecord)
            Take(scratch, maxRecords: 1);
    }

    /// <param name="columns">How many columns each record will fill, which bounds a chunk of short records.</param>
    public void Read(CsvChunk chunk, int columns)
    {
        Take(chunk, Math.Clamp(MaxCells / Math.Max(Math.Max(columns, _header.Names.Length), 1), 1, MaxRecords));
        (chunk.Header, chunk.EndsSource) = (_header, _hasEnded && Text.IsEmpty);
    }

    public void Dispose() => stream.Dispose();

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
