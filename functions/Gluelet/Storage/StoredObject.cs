using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace Gluelet.Storage;

/// <param name="Version">The ETag without quotes, or on disk the size and the time.</param>
internal sealed record StoredObject(string Path, string Version, long Size, DateTimeOffset Modified)
{
    /// <summary>S3's version id, which lets an event's object be read after it was replaced.</summary>
    public string? VersionId { get; init; }

    public string? StorageClass { get; init; }

    /// <summary>Where the object stands for records of a stream: which they are. The commit keeps it.</summary>
    public JsonNode? Link { get; init; }

    /// <summary>Names this content at this path in the bookmark. It is part of the stored format.</summary>
    public string Id =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{Path}\n{Version}")).AsSpan(0, 16));
}
