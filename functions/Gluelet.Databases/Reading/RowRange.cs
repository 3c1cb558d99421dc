using Gluelet.Databases.Access;
using Gluelet.Storage;

namespace Gluelet.Databases.Reading;

/// <summary>Rows of a source. How many bytes they take is not known.</summary>
internal sealed record RowRange(string Path, string Version) : Split(Path, Version, Size: 0, DateTimeOffset.UnixEpoch)
{
    public Statement Condition { get; init; } = _ => "1 = 1";

    public override bool IsEmpty => false;

    public bool Equals(RowRange? other) => base.Equals(other);

    public override int GetHashCode() => base.GetHashCode();

    public override Task<Stream> OpenAsync(IObjectStore store, long readAheadBytes, CancellationToken cancel) =>
        throw new NotSupportedException("Rows have no bytes to read.");
}
