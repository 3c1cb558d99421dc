namespace Gluelet.Storage;

/// <summary>
/// The least that a source reads and a bookmark remembers: an object, a table's file or a stream's record.
/// </summary>
/// <param name="Path">Names it in messages.</param>
/// <param name="Version">Tells its content from any other at this path.</param>
internal abstract record Split(string Path, string Version, long Size, DateTimeOffset Modified)
{
    public string Id => IdOf(Path, Version);

    /// <summary>Names a split in the bookmark. It is part of the stored format.</summary>
    public static string IdOf(string path, string version) => StateFile.Digest($"{path}\n{version}");

    /// <inheritdoc cref="IObjectStore.OpenAsync"/>
    public abstract Task<Stream> OpenAsync(IObjectStore store, long readAheadBytes, CancellationToken cancel);
}
