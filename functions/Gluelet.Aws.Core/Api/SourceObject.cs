using Gluelet.Aws.Events;
using Gluelet.Storage;

namespace Gluelet;

/// <summary>An object on S3. Without its ETag and size, it costs one more request.</summary>
/// <param name="bucket">The bucket's name.</param>
/// <param name="key">The key as it is, not URL-encoded as a notification has it.</param>
public sealed class SourceObject(string bucket, string key)
{
    /// <summary>The bucket's name.</summary>
    public string Bucket { get; } = bucket ?? throw new ArgumentNullException(nameof(bucket));

    /// <summary>The key, not URL-encoded.</summary>
    public string Key { get; } = key ?? throw new ArgumentNullException(nameof(key));

    /// <summary>With or without its quotes. Null for whatever is at the key now.</summary>
    public string? ETag { get; init; }

    /// <summary>In bytes.</summary>
    public long? Size { get; init; }

    /// <summary>In a versioned bucket, the version to read.</summary>
    public string? VersionId { get; init; }

    /// <summary>The object's <c>s3://</c> URI.</summary>
    public override string ToString() => $"{StorePath.S3Scheme}{Bucket}/{Key}";

    internal static SourceObject From(StoredObject stored)
    {
        (string bucket, string key) = StorePath.SplitS3(stored.Path);
        return new(bucket, key)
        {
            ETag = stored.Version.Length == 0 ? null : stored.Version,
            Size = stored.Version.Length == 0 ? null : stored.Size,
            VersionId = stored.VersionId,
        };
    }

    internal IReadOnlyList<ObjectNotice> ToNotices() =>
        S3Events.Notice(Bucket, [Key], ETag, Size, VersionId, time: null);
}
