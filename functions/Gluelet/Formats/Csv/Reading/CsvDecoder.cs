using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Columns;
using Gluelet.Storage;
using Gluelet.Time;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>What a chunk gave under one plan.</summary>
internal sealed record CsvOutcome(CsvPlan Plan)
{
    public EncodedRows? Rows { get; set; }

    public RecordCounts Counts { get; set; }

    /// <summary>A safety column that the plan lacks. Nothing else in the outcome then counts.</summary>
    public CsvRole? Missing { get; set; }

    public string? FirstMalformed { get; set; }

    public string? FirstMisfit { get; set; }

    public bool HasReadable { get; set; }

    public List<(string Record, string Reason)> BadRecords { get; } = [];
}

/// <summary>Turns a chunk's cells into columns, on one thread.</summary>
internal sealed class CsvDecoder(CsvReadOptions options, IRowEncoder encoder)
{
    private readonly RecordOptions _records = options.Records;
    private readonly bool _drops =
        options.Records.Mode == ParseMode.DropMalformed || options.Records.BadRecordsFolder is not null;

    /// <summary>As in Spark, a misfit marks its record corrupt only if the job's own schema has that column.</summary>
    private readonly bool _misfitsAreCorrupt =
        options.Records is { RescuesAll: false, Schema: StructType schema }
        && schema.Find(options.Records.CorruptColumn) is not null;

    private CsvPlan? _plan;
    private ColumnBuilder[] _builders = [];

    /// <summary>Notes the types of the cells whose columns are inferred, or have yet to show a value.</summary>
    public void InferTypes(CsvChunk chunk, CsvPlan plan)
    {
        DataType?[] types = chunk.Types = new DataType?[chunk.Header.Names.Length];
        foreach ((int i, CsvColumn? column) in plan.ColumnsOf(chunk.Header).Index())
        {
            if (
                column is null
                || (column.IsFixed && i < chunk.Header.Required)
                || column is { IsWanted: true, Type.Kind: TypeKind.String }
            )
                continue;
            foreach (ref readonly CsvRecord record in CollectionsMarshal.AsSpan(chunk.Records))
            {
                if (
                    !TryContent(chunk, record, i, out ReadOnlySpan<byte> text)
                    || text.IsEmpty
                    || (_drops && IsMalformed(chunk, record))
                )
                    continue;
                DataType type = column.IsFixed ? DataType.String : options.Values.TypeOf(text);
                if (
                    !ReferenceEquals(type, types[i])
                    && (types[i] = TypeMerge.Widest(types[i] ?? type, type)).Kind == TypeKind.String
                )
                    break;
            }
            if (
                !column.IsFixed
                && types[i]?.Kind == TypeKind.String
                && CsvAdvice.OnTextAmongNumbers(
                    column.Key,
                    ValuesAt(chunk, i),
                    column.Type?.IsNumber == true,
                    options.Values
                )
                    is Advice advice
            )
                chunk.TextAmongNumbers[column.Name] = advice;
        }
    }

    public CsvOutcome Decode(CsvChunk chunk, CsvPlan plan, Split source, bool keepsRows)
    {
        CsvOutcome outcome = new(plan);
        if (_plan != plan)
            (_plan, _builders) = (plan, [.. plan.Schema.Fields.Select(field => new ColumnBuilder(field.Type))]);
        CsvColumn?[] columnOfCell = plan.ColumnsOf(chunk.Header);
        Dictionary<string, int> positionOf = columnOfCell
            .Index()
            .Where(cell => cell.Item is not null)
            .ToDictionary(cell => cell.Item!.Name, cell => cell.Index);
        int[] positions = [.. plan.Columns.Select(column => positionOf.GetValueOrDefault(column.Name, int.MaxValue))];

        Dictionary<int, Misfits> misfits = [];
        List<int> rows = [.. Enumerable.Range(0, chunk.Records.Count)];
        FillData(chunk, rows, positions, misfits);
        if (_records.RescuesAll)
            RescueStrays(chunk, columnOfCell, misfits);
        rows = Judge(chunk, misfits, outcome);
        if (rows.Count < chunk.Records.Count)
            FillData(chunk, rows, positions, misfits: null);

        bool IsCorrupt(int row) =>
            IsMalformed(chunk, chunk.Records[row]) || (_misfitsAreCorrupt && misfits.ContainsKey(row));
        bool hasCorrupt = outcome.FirstMalformed is not null || _misfitsAreCorrupt;
        outcome.Counts = new(
            rows.Count,
            hasCorrupt ? rows.Count(IsCorrupt) : 0,
            misfits.Count > 0 ? rows.Count(misfits.ContainsKey) : 0,
            chunk.Records.Count - rows.Count
        );
        outcome.Missing =
            outcome.Counts.Corrupt > 0 && Lacks(CsvRole.Corrupt) ? CsvRole.Corrupt
            : outcome.Counts.Rescued > 0 && Lacks(CsvRole.Rescued) ? CsvRole.Rescued
            : null;
        if (outcome.Missing is not null || !keepsRows || rows.Count == 0)
            return outcome;

        byte[] path = Encoding.UTF8.GetBytes(source.Path);
        foreach ((int i, CsvColumn column) in plan.Columns.Index().Where(column => column.Item.Role != CsvRole.Data))
        {
            foreach (int row in rows)
            {
                // A file that Gluelet wrote may hold the safety columns itself.
                bool hasCell = TryContent(chunk, chunk.Records[row], positions[i], out ReadOnlySpan<byte> cell);
                if (column.Role == CsvRole.FileName)
                    _builders[i].AppendBytes(path);
                else if (column.Role == CsvRole.FileTime)
                    _builders[i].Append(Epoch.Micros(source.Modified));
                else if (column.Role == CsvRole.Corrupt && hasCorrupt && IsCorrupt(row))
                    _builders[i].AppendBytes(chunk.BytesOf(chunk.Records[row]));
                else if (column.Role == CsvRole.Rescued && misfits.TryGetValue(row, out Misfits? found))
                    _builders[i].AppendBytes((hasCell ? found.With(column.Name, cell) : found).Values.ToBytes());
                else if (hasCell)
                    _builders[i].AppendBytes(cell);
                else
                    _builders[i].AppendNull();
            }
        }
        outcome.Rows = encoder.Encode(
            new(plan.Schema, [.. _builders.Select(builder => builder.Build())], rows.Count) { SourcePath = source.Path }
        );
        return outcome;

        bool Lacks(CsvRole role) => plan.Columns.All(column => column.Role != role);
    }

    private IEnumerable<(long Line, byte[] Text)> ValuesAt(CsvChunk chunk, int position)
    {
        foreach (CsvRecord record in chunk.Records)
        {
            if (TryContent(chunk, record, position, out ReadOnlySpan<byte> text) && !text.IsEmpty)
                yield return (record.Line, text.ToArray());
        }
    }

    private void FillData(CsvChunk chunk, List<int> rows, int[] positions, Dictionary<int, Misfits>? misfits)
    {
        for (int i = 0; i < positions.Length; i++)
        {
            (ColumnBuilder builder, Field field) = (_builders[i], _plan!.Schema.Fields[i]);
            builder.Clear();
            if (_plan.Columns[i].Role != CsvRole.Data)
                continue;
            ReadOnlySpan<CsvRecord> records = CollectionsMarshal.AsSpan(chunk.Records);
            (int position, ConversionRule rule, TextValues values) = (
                positions[i],
                _plan.Columns[i].Rule,
                options.Values
            );
            foreach (int row in CollectionsMarshal.AsSpan(rows))
            {
                bool hasValue = TryContent(chunk, records[row], position, out ReadOnlySpan<byte> text);
                if (hasValue && values.TryAppend(text, builder, rule))
                    continue;
                builder.AppendNull();
                if (!hasValue || misfits is null || text[Ascii.Trim(text)].IsEmpty)
                    continue;
                if (!misfits.ContainsKey(row))
                    misfits[row] = new(
                        $"column {Printable.Excerpt(field.Name)}: expected {field.Type}, "
                            + $"found '{Printable.Excerpt(text)}'"
                    );
                misfits[row].With(field.Name, text);
            }
        }
    }

    private string DescribeFlaw(CsvHeader header, CsvRecord record)
    {
        if (record.IsBroken && options.Lines is not null)
            return options.Lines.Mismatch;
        if (record.IsBroken && options.Syntax.StrayQuotes == StrayQuotes.RaiseError)
            return "a quote is never closed, or is not escaped and unescapedQuoteHandling is RAISE_ERROR";
        if (record.IsBroken)
            return options.Syntax.Multiline
                ? "a quote is never closed"
                : "a quote is never closed, or its cell spans lines and multiLine is false";
        int expected = record.CellCount < header.Required ? header.Required : header.Names.Length;
        return $"expected {Printable.Count(expected, "cell")}, found {record.CellCount}";
    }

    private void RescueStrays(CsvChunk chunk, CsvColumn?[] columnOfCell, Dictionary<int, Misfits> misfits)
    {
        foreach (
            (int position, string name) in chunk.Header.Names.Index().Where(cell => columnOfCell[cell.Index] is null)
        )
        {
            for (int row = 0; row < chunk.Records.Count; row++)
            {
                if (TryContent(chunk, chunk.Records[row], position, out ReadOnlySpan<byte> text))
                    misfits[row] = (
                        misfits.GetValueOrDefault(row) ?? new($"the schema has no column {Printable.Excerpt(name)}")
                    ).With(name, text);
            }
        }
    }

    /// <summary>Applies the mode, and returns the records that become rows.</summary>
    private List<int> Judge(CsvChunk chunk, Dictionary<int, Misfits> misfits, CsvOutcome outcome)
    {
        List<int> kept = new(chunk.Records.Count);
        for (int row = 0; row < chunk.Records.Count; row++)
        {
            CsvRecord record = chunk.Records[row];
            string? malformed = IsMalformed(chunk, record) ? DescribeFlaw(chunk.Header, record) : null;
            string? misfit = misfits.Count > 0 && malformed is null ? misfits.GetValueOrDefault(row)?.Reason : null;
            if (malformed is not null)
                outcome.FirstMalformed ??= $"line {record.Line}: {malformed}";
            if (misfit is not null)
                outcome.FirstMisfit ??= $"line {record.Line}: {misfit}";
            outcome.HasReadable |= malformed is null || !(record.IsBroken || _drops);

            string? fault = malformed ?? (_records.RescuesAll ? null : misfit);
            if (fault is not null && _records.Mode == ParseMode.FailFast)
                throw new BadDataException($"line {record.Line}: {fault}");
            if (fault is null || !_drops)
                kept.Add(row);
            else if (_records.BadRecordsFolder is not null)
                outcome.BadRecords.Add(
                    (Encoding.UTF8.GetString(chunk.BytesOf(record)), $"line {record.Line}: {fault}")
                );
        }
        return kept;
    }

    /// <summary>Empty cells past the last column hold nothing to lose.</summary>
    private bool IsMalformed(CsvChunk chunk, CsvRecord record) =>
        record.IsBroken
        || (record.CellCount < chunk.Header.Required && !options.PadsShortRows)
        || (
            !options.IgnoresExtraCells
            && record.CellCount > chunk.Header.Names.Length
            && chunk.FilledWidth(record) > chunk.Header.Names.Length
        );

    /// <summary>False for null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryContent(CsvChunk chunk, in CsvRecord record, int position, out ReadOnlySpan<byte> text)
    {
        text = default;
        if (position >= record.CellCount)
            return false;
        Cell cell = chunk.Cells[record.FirstCell + position];
        text = cell.Length == 0 ? options.EmptyValue : chunk.BytesOf(cell);
        return options.NullValue is null
            || !(
                cell is { Length: 0, Kind: CellKind.Plain }
                || (text.Length == options.NullValue.Length && text.SequenceEqual(options.NullValue))
            );
    }

    /// <summary>One record's values that are in no column.</summary>
    private sealed record Misfits(string Reason)
    {
        public JsonObject Values { get; } = [];

        public Misfits With(string column, ReadOnlySpan<byte> text)
        {
            Values[TypeSpelling.Quote(column)] = Encoding.UTF8.GetString(text);
            return this;
        }
    }
}
