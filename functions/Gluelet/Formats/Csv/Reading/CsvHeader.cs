namespace Gluelet.Formats.Csv.Reading;

/// <summary>The key of each cell in one object's records.</summary>
/// <param name="Names">They differ, if only in case.</param>
/// <param name="Required">
/// How many cells a record needs. Those after them have no name of their own, and become columns only if they hold a
/// value.
/// </param>
internal sealed record CsvHeader(string[] Names, int Required)
{
    public static CsvHeader None { get; } = new([], 0);

    public byte[] Separator { get; init; } = [];
}
