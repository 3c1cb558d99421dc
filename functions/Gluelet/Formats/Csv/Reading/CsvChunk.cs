using System.Runtime.InteropServices;
using System.Text;
using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>An escaped cell's content lies in <see cref="CsvChunk.Unescaped"/>.</summary>
internal enum CellKind : byte
{
    Plain,
    Quoted,
    Escaped,
}

internal readonly record struct Cell(int Start, int Length, CellKind Kind);

/// <param name="IsBroken">Whether a quote is never closed. Such a record has no cells.</param>
internal readonly record struct CsvRecord(int Start, int End, int FirstCell, int CellCount, long Line, bool IsBroken);

/// <summary>Whole records of one object, on their way through the pipeline.</summary>
internal sealed class CsvChunk
{
    public ByteBuffer Text { get; } = new();

    public ByteBuffer Unescaped { get; } = new();

    public List<Cell> Cells { get; } = [];

    public List<CsvRecord> Records { get; } = [];

    public int Source { get; set; }

    public bool EndsSource { get; set; }

    public CsvHeader Header { get; set; } = CsvHeader.None;

    public GlueletException? Failure { get; set; }

    /// <summary>What each position's cells have shown, where that is still open.</summary>
    public DataType?[] Types { get; set; } = [];

    public CsvOutcome? Outcome { get; set; }

    public void Clear()
    {
        Text.Clear();
        Unescaped.Clear();
        Cells.Clear();
        Records.Clear();
        (EndsSource, Failure, Outcome) = (false, null, null);
    }

    public ReadOnlySpan<Cell> CellsOf(CsvRecord record) =>
        CollectionsMarshal.AsSpan(Cells).Slice(record.FirstCell, record.CellCount);

    public ReadOnlySpan<byte> BytesOf(Cell cell) =>
        (cell.Kind == CellKind.Escaped ? Unescaped : Text).Array.AsSpan(cell.Start, cell.Length);

    public ReadOnlySpan<byte> BytesOf(CsvRecord record) => Text.Array.AsSpan(record.Start..record.End);

    public string[] TextsOf(CsvRecord record) =>
        Array.ConvertAll(CellsOf(record).ToArray(), cell => Encoding.UTF8.GetString(BytesOf(cell)));

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int FilledWidth(CsvRecord record)
    {
        int width = record.CellCount;
        while (width > 0 && Cells[record.FirstCell + width - 1].Length == 0)
            width--;
        return width;
    }
}
