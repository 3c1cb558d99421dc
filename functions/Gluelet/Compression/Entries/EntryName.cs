namespace Gluelet.Compression.Entries;

/// <summary>
/// Names an entry of a zip or tar archive in messages. It never becomes a path. The default stands for
/// the object itself.
/// </summary>
internal readonly record struct EntryName(string? Text)
{
    private const int MaxLength = 200;

    /// <summary>The innermost entry's name as it stands, whose ending may suggest a format.</summary>
    public string? Own { get; private init; }

    /// <summary>The name of an entry inside this one.</summary>
    public EntryName Then(string name)
    {
        string quoted = $"'{Printable.Escape(name.Length > MaxLength ? "..." + name[^MaxLength..] : name)}'";
        return new(Text is null ? $"entry {quoted}" : $"{Text}, entry {quoted}") { Own = name };
    }

    /// <summary>Where it is, for a warning.</summary>
    public string In(string objectPath) => Text is null ? objectPath : $"{objectPath}: {Text}";

    /// <summary>Adds the name to a fault of the content. Other failures are the whole object's.</summary>
    public GlueletException Blame(GlueletException failure) =>
        Text is not null && failure is BadDataException and not UnavailableException
            ? new BadDataException($"{Text}: {failure.Message}", failure)
            : failure;
}
