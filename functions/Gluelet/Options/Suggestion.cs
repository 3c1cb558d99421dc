namespace Gluelet.Options;

internal static class Suggestion
{
    /// <summary>
    /// A sentence that names the nearest known word, with a blank before it, or nothing if none is known.
    /// </summary>
    public static string For(string given, IEnumerable<string> known) =>
        known.MinBy(word => Distance(given, word)) is not string nearest ? ""
        : IsNear(given, nearest) ? $" Did you mean '{Printable.Excerpt(nearest)}'?"
        : $" The nearest known one is '{Printable.Excerpt(nearest)}'.";

    private static bool IsNear(string given, string word) => Distance(given, word) <= Math.Max(2, word.Length / 3);

    /// <summary>Levenshtein distance, ignoring case.</summary>
    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char c in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                int replaced = diagonal + (char.ToLowerInvariant(c) == char.ToLowerInvariant(b[j - 1]) ? 0 : 1);
                (diagonal, row[j]) = (row[j], Math.Min(replaced, Math.Min(row[j], row[j - 1]) + 1));
            }
        }

        return row[^1];
    }
}
