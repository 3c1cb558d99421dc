using Gluelet.Formats.Json.Reshaping;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Framing;

/// <summary>Tokenises a chunk record by record, and marks off as little as it can as corrupt.</summary>
internal sealed class ChunkParser
{
    private readonly JsonOptions _options;
    private readonly ITokenizer _strict;
    private readonly LenientTokenizer _lenient;
    private readonly ValueScanner _scanner;
    private readonly Reshaper? _reshaper;

    public ChunkParser(JsonOptions options)
    {
        _options = options;
        _strict = options.Vectors is VectorWidth width
            ? new VectorTokenizer(Tape, options.Limits.Depth, width)
            : new StandardTokenizer(Tape, options.Limits.Depth);
        _lenient = new(Tape, options.Syntax, options.Limits);
        _scanner = new(options.Syntax, options.Limits);
        _reshaper = options.Reshapes ? new(options) : null;
        Found = new(Tape, options.Path, takesStrings: options.Wrapping == Wrapping.Text);
    }

    public Tape Tape { get; } = new();

    public RowFinder Found { get; }

    /// <exception cref="RecordException">A record is past a limit.</exception>
    public void Parse(Chunk chunk)
    {
        if (chunk.Reshaped is null)
        {
            ParseAsRead(chunk);
            _reshaper?.Rewrite(chunk, Tape, Found);
        }
        if (chunk.Reshaped is ReshapedRecords reshaped)
            ParseReshaped(chunk, reshaped);
    }

    private void Load(Chunk chunk)
    {
        Tape.Load(chunk.Text);
        _strict.Prepare();
        Found.Clear();
    }

    private void ParseReshaped(Chunk chunk, ReshapedRecords reshaped)
    {
        Load(chunk);
        foreach (ReshapedRecord record in reshaped.All)
        {
            int value = Tape.Count;
            if (record.Flaw is Flaw flaw)
                Found.AddCorrupt(record.Start, record.End, flaw);
            else if (Tokenize(record.Start, record.End) >= 0)
                Found.AddRow(value, record.Start, record.End);
            else
                AddCorrupt(record.Start, record.End);
        }
        Found.HasReadable |= reshaped.PassesOverValues;
        Found.HasMatch = reshaped.HasMatch;
        Tape.Timestamps = reshaped.Timestamps;
    }

    private void ParseAsRead(Chunk chunk)
    {
        Load(chunk);
        if (chunk.IsLines)
            ParseLines(chunk.Text.Written);
        else
            chunk.Ranges.ForEach(ParseRange);
        if (chunk.Text.Length <= _options.Limits.RecordBytes)
            return;
        foreach (Row row in Found.Rows)
        {
            if (row.End - row.Start > _options.Limits.RecordBytes)
                throw new RecordException(row.Start, _options.Limits.TooLong);
        }
    }

    private void ParseLines(ReadOnlySpan<byte> text)
    {
        byte[]? separator = _options.LineSeparator;
        for (int start = 0; start < text.Length; )
        {
            int length = separator is null
                ? text[start..].IndexOfAny((byte)'\n', (byte)'\r')
                : text[start..].IndexOf(separator);
            int end = length < 0 ? text.Length : start + length;
            ParseLine(text[..end], start);
            start = end + (separator?.Length ?? 1);
        }
    }

    private void ParseLine(ReadOnlySpan<byte> text, int start)
    {
        for (int at = _options.Syntax.SkipGap(text, start); at < text.Length; start = at)
        {
            int value = Tape.Count,
                end = Tokenize(at, text.Length);
            if (end < 0)
                end = EndOfBrokenValue(text, at);
            at = _options.Syntax.SkipGap(text, end);
            int recordEnd = at == text.Length ? at : end;
            if (Tape.Count > value)
                Found.AddFromLine(value, start, recordEnd);
            else
                AddCorrupt(start, recordEnd);
        }
    }

    /// <summary>The rest of the line, unless the brackets balance and another object follows.</summary>
    private int EndOfBrokenValue(ReadOnlySpan<byte> text, int start) =>
        text[start] == '{'
        && _scanner.EndOf(text, start) is >= 0 and int end
        && text[_options.Syntax.SkipGap(text, end)..] is [(byte)'{', ..]
            ? end
            : text.Length;

    private void ParseRange(TextRange range)
    {
        int value = Tape.Count,
            end = Tokenize(range.Start, range.End);
        if (end >= 0)
        {
            Found.Add(value, range.Stage, range.Key);
            // Only comments and quotes of the lenient kind can make the scanner see a longer value.
            if (_options.Syntax.SkipGap(Tape.Text.AsSpan(0, range.End), end) is int rest && rest < range.End)
                Found.AddCorrupt(rest, range.End, new(rest, "the end of the record"));
        }
        else if (!TrySalvage(range))
        {
            AddBrokenRange(range);
        }
    }

    /// <summary>Reads the records in a wrapper one by one.</summary>
    private bool TrySalvage(TextRange range)
    {
        byte opener = Tape.Text[range.Start];
        if (
            opener is not ((byte)'{' or (byte)'[')
            || range.Stage == RecordPath.Outside
            || !_options.Path.Streams(range.Stage, opener == '[')
        )
            return false;
        List<TextRange> inner = [];
        DocumentSplitter splitter = new(_options.Path, _options.Syntax, _options.Limits);
        splitter.StartInside(opener, range.Stage, range.Key);
        try
        {
            splitter.Split(Tape.Text.AsSpan(0, range.End), range.Start + 1, isFinal: true, entersFirst: false, inner);
        }
        catch (RecordException)
        {
            return false;
        }
        inner.ForEach(ParseRange);
        return true;
    }

    /// <summary>
    /// A line that was cut where a value may follow has swallowed the next line, which is given back.
    /// </summary>
    private void AddBrokenRange(TextRange range)
    {
        Flaw flaw = _lenient.Flaw;
        ReadOnlySpan<byte> text = Tape.Text.AsSpan(range.Start..range.End);
        int lineEnd = text.IndexOf((byte)'\n'),
            value = Tape.Count;
        bool swallowedLine =
            range.Stage == 0
            && flaw.Position == range.End
            && lineEnd > 0
            && text[(lineEnd + 1)..] is [(byte)'{', .., (byte)'}'] next
            && !next.Contains((byte)'\n')
            && _strict.Tokenize(range.Start + lineEnd + 1, range.End) == range.End;
        int end = swallowedLine ? range.Start + text[..lineEnd].TrimEnd((byte)'\r').Length : range.End;
        Found.AddCorrupt(range.Start, end, flaw with { Position = Math.Min(flaw.Position, end) });
        if (swallowedLine)
            Found.Add(value, stage: 0, key: null);
    }

    private void AddCorrupt(int start, int end) => Found.AddCorrupt(start, end, _lenient.Flaw);

    /// <summary>A container may be followed by another value. A scalar must fill what is left.</summary>
    private int Tokenize(int start, int limit)
    {
        if (Tape.Text[start] is (byte)'{' or (byte)'[')
            return _strict.Tokenize(start, limit) is >= 0 and int end ? end : _lenient.Tokenize(start, limit);
        return _lenient.TokenizeAlone(start, limit);
    }
}
