using Gluelet.Storage;

namespace Gluelet.Sources.Files;

/// <summary>Which objects belong to a source.</summary>
internal interface ISourceSelection
{
    /// <summary>Each object once, in <see cref="PathOrder"/>. A local path that does not exist is an error.</summary>
    /// <param name="after">Only the paths that come after this one. Null for all.</param>
    IAsyncEnumerable<StoredObject> ListAsync(IObjectStore store, string? after, CancellationToken cancel);

    /// <summary>Whether a listing would give this object.</summary>
    bool Covers(StoredObject candidate);

    /// <summary>
    /// Whether <see cref="Covers"/> looks at an object's modification time or storage class, which no event carries.
    /// </summary>
    bool UsesMoreThanPath => true;

    /// <summary>False only if no object at this path is covered.</summary>
    bool MayCover(string path) => Covers(new(path, "", 0, default));
}
