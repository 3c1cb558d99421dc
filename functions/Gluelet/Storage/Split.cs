namespace Gluelet.Storage;

/// <summary>
/// The least that a source reads and a bookmark remembers: an object, a table's file or a stream's record.
/// </summary>
/// <param name="Path">Names it in messages.</param>
/// <param name="Version">Tells its content from any other at this path.</param>
internal abstract record Split(string Path, string Version, long Size, DateTimeOffset Modified)
{
    private string? _id;

    /// <summary>A copy may get another path or version, so it works its id out anew.</summary>
    protected Split(Split original) => (Path, Version, Size, Modified) = original;

    public string Id => _id ??= IdOf(Path, Version);

    /// <summary>A split whose size is not known has 0 for it, and overrides this.</summary>
    public virtual bool IsEmpty => Size == 0;

    public virtual bool Equals(Split? other) =>
        other?.EqualityContract == EqualityContract
        && (Path, Version, Size, Modified) == (other.Path, other.Version, other.Size, other.Modified);

    public override int GetHashCode() => HashCode.Combine(Path, Version);

    /// <summary>Names a split in the bookmark. It is part of the stored format.</summary>
    public static string IdOf(string path, string version) => StateFile.Digest($"{path}\n{version}");

    /// <summary>An id in a fifth of the memory. Zero for a text that is none.</summary>
    public static UInt128 NumberOf(string id) =>
        UInt128.TryParse(id, System.Globalization.NumberStyles.AllowHexSpecifier, null, out UInt128 number)
            ? number
            : 0;

    /// <inheritdoc cref="IObjectStore.OpenAsync"/>
    public abstract Task<Stream> OpenAsync(IObjectStore store, long readAheadBytes, CancellationToken cancel);
}
