namespace Gluelet.Compression.Entries;

/// <summary>An entry as its archive lists it.</summary>
/// <param name="Open">
/// Null for a folder, a link or a device. The stream can be read until the next entry is asked for.
/// </param>
internal sealed record ArchiveEntry(string Name, Func<Stream>? Open);
