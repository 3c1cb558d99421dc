namespace Gluelet.Formats;

/// <summary>A read's warnings. Of each kind it words the first few objects, and counts the rest.</summary>
internal sealed class ReadWarnings
{
    private const int MaxOfAKind = 3;

    private readonly List<(string Kind, string Text)> _warnings = [];

    /// <param name="kind">Completes "2 more objects had".</param>
    public void Add(string kind, string path, string text) =>
        _warnings.Add((kind, $"{Printable.Escape(path)}: {text}"));

    /// <summary>
    /// Words an object's first corrupt record and its first value that does not fit, where it has them.
    /// </summary>
    public void AddFaults(string path, string? corrupt, string? misfit, RecordOptions records)
    {
        if (corrupt is not null)
            Add("corrupt records", path, $"{corrupt}. {records.FateOfCorrupt}");
        if (misfit is not null)
            Add("values that do not fit", path, $"{misfit}. {records.FateOfMisfits}");
    }

    public List<string> ToList()
    {
        List<string> texts = [];
        foreach (IGrouping<string, (string Kind, string Text)> kind in _warnings.GroupBy(warning => warning.Kind))
        {
            texts.AddRange(kind.Take(MaxOfAKind).Select(warning => warning.Text));
            if (kind.Count() > MaxOfAKind)
                texts.Add($"{Printable.Count(kind.Count() - MaxOfAKind, "more object")} had {kind.Key}");
        }
        return texts;
    }
}
