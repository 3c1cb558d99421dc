using System.Runtime.InteropServices;
using System.Text;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Json.Framing;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Storage;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>
/// Turns a parsed chunk into batches, and applies the job's mode to the records that are corrupt or do not fit.
/// </summary>
internal sealed class ChunkDecoder
{
    private readonly RowFinder _found;
    private readonly Tape _tape;
    private readonly RecordOptions _options;
    private readonly DecodeContext _context;
    private readonly AddedColumns _added;
    private readonly TapeWriter _writer;
    private readonly SlotList _slots = new();
    private readonly bool _drops;
    private ColumnDecoder? _root;
    private int _rowsPerBatch = int.MaxValue;

    public ChunkDecoder(ChunkParser parser, JsonOptions options, ReadPlan plan)
    {
        (_found, _tape, _options, Plan) = (parser.Found, parser.Tape, options.Records, plan);
        _context = new(_tape, options);
        _writer = new(_tape);
        _added = new(_context, _writer, plan);
        _drops = _options.Mode == ParseMode.DropMalformed || _options.BadRecordsFolder is not null;
    }

    public ReadPlan Plan { get; }

    /// <param name="encoder">Null to check the chunk and keep no rows.</param>
    public ChunkOutcome Decode(Split source, IRowEncoder? encoder)
    {
        ChunkOutcome outcome = new(Plan) { HasReadable = _found.HasReadable, HasMatch = _found.HasMatch };
        ReadOnlySpan<Row> rows = CollectionsMarshal.AsSpan(
            _found.HasCorruptRows ? HandleCorrupt(outcome) : _found.Rows
        );
        while (!rows.IsEmpty && outcome.FitsPlan && outcome.Failure is null)
        {
            int count = Math.Min(rows.Length, _rowsPerBatch);
            // Rows of one record stay together, unless they alone are too large.
            while (count > 1 && count < rows.Length && rows[count].Start == rows[count - 1].Start)
                count--;
            if (TryDecodeBatch(rows[..count], source, encoder, outcome))
                rows = rows[count..];
            else
                _rowsPerBatch = (count + 1) / 2;
        }
        // One odd stretch of records must not keep the batches small for good.
        if (_rowsPerBatch < int.MaxValue / 2)
            _rowsPerBatch += (_rowsPerBatch / 8) + 1;
        return outcome;
    }

    private List<Row> HandleCorrupt(ChunkOutcome outcome)
    {
        outcome.FirstCorrupt = Explain(_found.Rows.Find(row => row.IsCorrupt));
        if (_options.Mode == ParseMode.FailFast)
            outcome.Failure = new(outcome.FirstCorrupt.Position, outcome.FirstCorrupt.Text);
        else if (!_drops && !Plan.Has(ColumnRole.Corrupt))
            outcome.MissingColumn = ColumnRole.Corrupt;
        if (!_drops)
            return _found.Rows;
        foreach (Row row in _found.Rows.Where(row => row.IsCorrupt))
            Drop(row, () => Explain(row), outcome);
        return _found.Rows.FindAll(row => !row.IsCorrupt);
    }

    private bool TryDecodeBatch(ReadOnlySpan<Row> rows, Split source, IRowEncoder? encoder, ChunkOutcome outcome)
    {
        _slots.Clear();
        for (int i = 0; i < rows.Length; i++)
        {
            if (!rows[i].IsCorrupt)
                _slots.Add(i, rows[i].Token);
        }
        _context.Start(rows.Length);
        ArrayData? decoded = (_root ??= ColumnDecoder.For(Plan.Root, _context)).Decode(_slots.All, rows.Length);
        outcome.IsSurprised = _context.IsSurprised;
        if (decoded is null)
            return outcome.IsSurprised;
        _context.Misfits.Sort();
        if (_context.Refused >= 0)
        {
            Remark refused = Explain(rows, [_context.Refused]);
            outcome.Failure = new(
                refused.Position,
                $"{refused.Text}, and schemaEvolutionMode is fail. Add the column to the table, or choose another mode"
            );
            return true;
        }
        if (_context.Misfits.Count > 0)
        {
            outcome.FirstMisfit ??= Explain(rows, _context.Misfits);
            if (!_options.RescuesAll && _drops)
                return WithoutMisfits(rows, outcome) is not [_, ..] rest
                    || TryDecodeBatch(rest, source, encoder, outcome);
            if (!_options.RescuesAll && _options.Mode == ParseMode.FailFast)
            {
                // An empty string may stand in a column that a later record turns into a string.
                outcome.Failure = new(outcome.FirstMisfit.Position, outcome.FirstMisfit.Text)
                {
                    IsProvisional = _options.Schema is null,
                };
                return true;
            }
        }
        if (_context.Misfits.Count + _context.Strays.Count > 0 && !Plan.Has(ColumnRole.Rescued))
        {
            outcome.MissingColumn = ColumnRole.Rescued;
            return true;
        }
        outcome.Counts += _added.Fill(decoded.Children, rows, source);
        if (encoder is not null)
            outcome.Encoded.Add(
                encoder.Encode(new(Plan.Schema, decoded.Children, rows.Length) { SourcePath = source.Path })
            );
        return true;
    }

    private Row[] WithoutMisfits(ReadOnlySpan<Row> rows, ChunkOutcome outcome)
    {
        HashSet<int> spoiled = [];
        List<Row> kept = [];
        foreach (Row row in rows)
        {
            if (UnstoredValues.AnyIn(_tape, row.Token, _context.Misfits) && spoiled.Add(row.Start))
                Drop(row, () => Explain([row], _context.Misfits), outcome);
        }
        foreach (Row row in rows)
        {
            if (!spoiled.Contains(row.Start))
                kept.Add(row);
        }
        return [.. kept];
    }

    private void Drop(Row row, Func<Remark> reason, ChunkOutcome outcome)
    {
        outcome.Counts += new RecordCounts { Dropped = 1 };
        if (_options.BadRecordsFolder is not null)
            outcome.BadRecords.Add(new(reason(), Encoding.UTF8.GetString(_writer.Source(row.Start, row.End))));
    }

    private Remark Explain(Row corrupt)
    {
        string text = _found.DescribeFlaw(corrupt, out int position);
        return new(position, text);
    }

    private Remark Explain(ReadOnlySpan<Row> rows, List<int> sortedTokens)
    {
        int first = 0;
        while (rows[first].IsCorrupt || !UnstoredValues.AnyIn(_tape, rows[first].Token, sortedTokens))
            first++;
        UnstoredValue unstored = UnstoredValues.In(_context, rows[first].Token, Plan.Root, sortedTokens)[0];
        return new(_tape[unstored.Token].Start, UnstoredValues.Describe(_tape, unstored));
    }
}
