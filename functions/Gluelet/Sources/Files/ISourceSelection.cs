using Gluelet.Storage;

namespace Gluelet.Sources.Files;

/// <summary>Which objects belong to a source.</summary>
internal interface ISourceSelection
{
    /// <summary>Each object once, sorted by path. A local path that does not exist is an error.</summary>
    Task<IReadOnlyList<StoredObject>> ListAsync(IObjectStore store, CancellationToken cancel);

    /// <summary>Whether a listing would give this object.</summary>
    bool Covers(StoredObject candidate);

    /// <summary>
    /// Whether <see cref="Covers"/> looks at an object's modification time or storage class, which no event carries.
    /// </summary>
    bool UsesMoreThanPath => true;

    /// <summary>False only if no object at this path is covered.</summary>
    bool MayCover(string path) => Covers(new(path, "", 0, default));
}
