namespace Gluelet.Tables.Writing.Arranging;

/// <summary>The rows of one partition and slot.</summary>
internal sealed class RowShare(int number, string folder, int slot)
{
    /// <summary>Coalescing leaves about this much in a file, before encoding.</summary>
    private const long CoalescedBytes = 1 << 30;

    public int Number => number;

    public string Folder => folder;

    public long Rows { get; set; }

    public long Bytes { get; set; }

    /// <summary>The rows of each of its files, and what Spark puts in their names before the extension.</summary>
    public IEnumerable<(long Rows, string Tag)> Files(FileRules rules)
    {
        long wanted =
            rules.HashColumns.Count > 0
                ? 1
                : rules.Repartition ?? Math.Min(rules.Coalesce ?? 1, Bytes / CoalescedBytes + 1);
        long parts = Math.Min(wanted, Rows),
            most = rules.MaxRows ?? Rows;
        for (int part = 0, counter = 0; part < parts; part++)
        {
            for (long left = Rows / parts + (part < Rows % parts ? 1 : 0); left > 0; left -= most)
                yield return (Math.Min(left, most), rules.Bucketing is null ? "" : $"_{slot:00000}.c{counter++:000}");
        }
    }
}
