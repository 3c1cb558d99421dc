using System.Text;
using Gluelet.Columns;
using Gluelet.Formats.Json.Framing;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Reshaping;

/// <summary>
/// Writes a chunk's rows anew as plain objects, which are then tokenised again. That costs a second pass over the text,
/// and keeps inference, the decoders and the safety columns from knowing of any wrapping.
/// </summary>
internal sealed class Reshaper
{
    private readonly JsonOptions _options;
    private readonly ByteBuffer _output = new();
    private readonly ByteBuffer _innerText = new();
    private readonly Tape _innerTape = new();
    private readonly LenientTokenizer _innerTokenizer;
    private readonly PlainWriter _values;
    private ReshapedRecords _records = new();
    private int _line;

    public Reshaper(JsonOptions options)
    {
        _options = options;
        _innerTokenizer = new(_innerTape, options.Syntax, options.Limits);
        _values = options.Wrapping switch
        {
            Wrapping.DynamoDb => new DynamoDbWriter(_output, opensItems: false),
            Wrapping.DynamoDbExport => new DynamoDbWriter(_output, opensItems: true),
            Wrapping.MongoDb => new MongoDbWriter(_output, quote => _records.Timestamps.Add(quote + 1)),
            _ => new PlainWriter(_output),
        };
    }

    /// <param name="found">The rows of the chunk, which is on the tape.</param>
    public void Rewrite(Chunk chunk, Tape tape, RowFinder found)
    {
        _output.Clear();
        _records = new()
        {
            HasMatch = found.HasMatch,
            PassesOverValues = found.HasReadable && found.Rows.TrueForAll(row => row.IsCorrupt),
        };
        ReadOnlySpan<byte> text = chunk.Text.Written;
        byte lineEnd = text.Contains((byte)'\n') ? (byte)'\n' : (byte)'\r';
        (int counted, _line) = (0, 0);
        foreach (Row row in found.Rows)
        {
            _line += text[counted..Math.Max(counted, row.Start)].Count(lineEnd);
            counted = Math.Max(counted, row.Start);
            if (row.IsCorrupt)
                KeepCorrupt(tape, row, found.FlawOf(row));
            else if (tape[row.Token].IsString)
                WriteContent(tape, row, found.Keys.GetValueOrDefault(row.Token));
            else
                WriteRecord(tape, row.Token, found.Keys.GetValueOrDefault(row.Token));
        }

        chunk.Text.Clear();
        chunk.Text.Append(_output.Written);
        chunk.Reshaped = _records;
    }

    private void KeepCorrupt(Tape tape, Row row, Flaw flaw)
    {
        int start = _output.Length;
        _output.Append(tape.Text.AsSpan(row.Start..row.End));
        EndRecord(start, flaw with { Position = start + flaw.Position - row.Start });
    }

    /// <summary>The string holds a record or an array of them. Otherwise it is corrupt, as it stands.</summary>
    private void WriteContent(Tape tape, Row row, FoundKey? key)
    {
        _innerText.Clear();
        _innerText.Append(tape.ContentOf(tape[row.Token]));
        if (FindInnerRecords(row) is not List<int> records)
        {
            KeepCorrupt(tape, row, new(row.Start, "a string that holds a JSON object"));
            return;
        }

        _records.PassesOverValues |= records.Count == 0;
        records.ForEach(record => WriteRecord(_innerTape, record, key));
    }

    private List<int>? FindInnerRecords(Row row)
    {
        _innerTape.Load(_innerText);
        int start = _options.Syntax.SkipGap(_innerText.Written, 0);
        try
        {
            if (start == _innerText.Length || _innerTokenizer.TokenizeAlone(start, _innerText.Length) < 0)
                return null;
        }
        catch (RecordException pastLimit)
        {
            throw new RecordException(row.Start, pastLimit.Message);
        }

        bool isList = _innerTape[0].Kind == TokenKind.Array && _options.ColumnNames.Count == 0;
        List<int> values = isList ? [.. _innerTape.ElementsOf(0)] : [0];
        values.RemoveAll(value => _innerTape[value].Kind == TokenKind.Null);
        bool areRecords = values.TrueForAll(value =>
            _innerTape[value].Kind == TokenKind.Object || (_innerTape[value].Kind == TokenKind.Array && !isList)
        );
        return areRecords ? values : null;
    }

    private void WriteRecord(Tape tape, int record, FoundKey? key)
    {
        int start = _output.Length;
        _output.Append((byte)'{');
        if (key is not null)
        {
            WriteName(Encoding.UTF8.GetBytes(_options.KeyColumn!));
            JsonStrings.Write(key.Text, _output);
        }

        if (tape[record].Kind == TokenKind.Array)
            WriteByPosition(tape, record);
        else
            WriteMembers(tape, _values.MembersOf(tape, record));
        _output.Append((byte)'}');
        EndRecord(start, flaw: null);
    }

    /// <summary>A value past the last name is called as a CSV cell without one would be.</summary>
    private void WriteByPosition(Tape tape, int array)
    {
        foreach ((int position, int element) in tape.ElementsOf(array).Index())
        {
            WriteOwnName(Encoding.UTF8.GetBytes(_options.ColumnNames.ElementAtOrDefault(position) ?? $"_c{position}"));
            _values.Write(tape, element);
        }
    }

    private void WriteMembers(Tape tape, int members)
    {
        for (int key = members + 1; !tape.IsEnd(key); key = tape.After(key + 1))
        {
            WriteOwnName(tape.ContentOf(tape[key]));
            _values.Write(tape, key + 1);
        }
    }

    /// <summary>A record's own key gives way to the column of <c>attachKey</c>, as to any that Gluelet adds.</summary>
    private void WriteOwnName(ReadOnlySpan<byte> name)
    {
        bool isTaken =
            _options.KeyColumn?.Equals(Encoding.UTF8.GetString(name), StringComparison.OrdinalIgnoreCase) == true;
        WriteName(isTaken ? [.. name, .. "_1"u8] : name);
    }

    private void WriteName(ReadOnlySpan<byte> name)
    {
        if (_output.Written[^1] != '{')
            _output.Append((byte)',');
        JsonStrings.Write(name, _output);
        _output.Append((byte)':');
    }

    private void EndRecord(int start, Flaw? flaw)
    {
        _records.All.Add(new(start, _output.Length, _line, flaw));
        _output.Append((byte)'\n');
    }
}
