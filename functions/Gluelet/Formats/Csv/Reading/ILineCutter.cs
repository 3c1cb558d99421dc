namespace Gluelet.Formats.Csv.Reading;

/// <summary>Cuts lines into cells by another rule than a separator.</summary>
internal interface ILineCutter
{
    /// <summary>How many of the last columns appear only once they hold a value.</summary>
    int OptionalColumns { get; }

    /// <summary>Why a line has no cells.</summary>
    string Mismatch { get; }

    /// <summary>Replaces each record's one cell by its parts, or marks the record broken. Any thread may call it.</summary>
    void Cut(CsvChunk chunk);
}
