using System.Runtime.CompilerServices;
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

/// <param name="IsBroken">Whether it cannot be cut into cells, as when a quote is never closed. It then has none.</param>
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

    /// <summary>What may be read otherwise than it was meant.</summary>
    public List<Advice> Advice { get; } = [];

    /// <summary>By column, why it is text although most of its cells are numbers.</summary>
    public Dictionary<string, Advice> TextAmongNumbers { get; } = [];

    public void Clear()
    {
        Text.Clear();
        Unescaped.Clear();
        Cells.Clear();
        Records.Clear();
        Advice.Clear();
        TextAmongNumbers.Clear();
        (EndsSource, Failure, Outcome) = (false, null, null);
    }

    public ReadOnlySpan<Cell> CellsOf(CsvRecord record) =>
        CollectionsMarshal.AsSpan(Cells).Slice(record.FirstCell, record.CellCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> BytesOf(Cell cell) =>
        (cell.Kind == CellKind.Escaped ? Unescaped : Text).Array.AsSpan(cell.Start, cell.Length);

    public ReadOnlySpan<byte> BytesOf(CsvRecord record) => Text.Array.AsSpan(record.Start..record.End);

    public string[] TextsOf(CsvRecord record) =>
        Array.ConvertAll(CellsOf(record).ToArray(), cell => Encoding.UTF8.GetString(BytesOf(cell)));

    /// <summary>Whether quoted cells hold backslashes as Spark writes them, and nothing that it would not write.</summary>
    /// <param name="source">What the cells' positions count in.</param>
    public bool HasOnlyPairedBackslashes(ReadOnlySpan<byte> source, int firstCell, int count)
    {
        bool hasPairs = false;
        foreach (Cell cell in CollectionsMarshal.AsSpan(Cells).Slice(firstCell, count))
        {
            ReadOnlySpan<byte> text = cell.Kind == CellKind.Quoted ? source.Slice(cell.Start, cell.Length) : [];
            int pairs = text.Count(@"\\"u8);
            if (cell.Kind == CellKind.Escaped || text.Count((byte)'\\') != 2 * pairs)
                return false;
            hasPairs |= pairs > 0;
        }
        return hasPairs;
    }

    /// <summary>Whether it is only separators, as a spreadsheet saves a blank row.</summary>
    public bool IsEmptyRow(CsvRecord record) => record.CellCount > 1 && FilledWidth(record) == 0;

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int FilledWidth(CsvRecord record)
    {
        int width = record.CellCount;
        while (width > 0 && Cells[record.FirstCell + width - 1].Length == 0)
            width--;
        return width;
    }
}
