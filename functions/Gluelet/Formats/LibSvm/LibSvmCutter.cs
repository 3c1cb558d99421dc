using Gluelet.Formats.Csv.Reading;

namespace Gluelet.Formats.LibSvm;

/// <summary>Checks each line, and makes two cells of it: its label, and for the vector all of it.</summary>
/// <param name="maxSize">The highest index that a line may have.</param>
internal sealed class LibSvmCutter(int maxSize) : ILineCutter
{
    public const string LabelColumn = "label";
    public const string FeaturesColumn = "features";

    private readonly Lock _noting = new();

    /// <summary>Of the sound lines so far.</summary>
    public int HighestIndex { get; private set; }

    public int OptionalColumns => 0;

    public string Mismatch =>
        "expected a label and then index:value pairs, with indexes that rise from 1"
        + (maxSize == int.MaxValue ? "" : $" to at most {maxSize} (numFeatures)");

    public void Cut(CsvChunk chunk)
    {
        chunk.Records.RemoveAll(record => chunk.BytesOf(record).TrimStart(LibSvmLine.Blanks) is [(byte)'#', ..]);
        chunk.Cells.Clear();
        LibSvmLine line = new();
        int highest = 0;
        for (int i = 0; i < chunk.Records.Count; i++)
        {
            CsvRecord record = chunk.Records[i];
            int length = record.End - record.Start;
            bool isSound = line.TryParse(chunk.BytesOf(record)) && line.Size <= maxSize;
            chunk.Records[i] = record with
            {
                FirstCell = chunk.Cells.Count,
                CellCount = isSound ? 2 : 0,
                IsBroken = !isSound,
            };
            if (!isSound)
                continue;
            (int labelStart, int labelLength) = line.Label.GetOffsetAndLength(length);
            chunk.Cells.Add(new(record.Start + labelStart, labelLength, CellKind.Plain));
            chunk.Cells.Add(new(record.Start, length, CellKind.Plain));
            highest = Math.Max(highest, line.Size);
        }

        lock (_noting)
            HighestIndex = Math.Max(HighestIndex, highest);
    }
}
