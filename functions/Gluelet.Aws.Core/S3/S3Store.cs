using System.Net;
using System.Runtime.CompilerServices;
using Amazon.S3;
using Amazon.S3.Model;
using Gluelet.Storage;

namespace Gluelet.Aws.S3;

internal sealed class S3Store(S3Client client) : IObjectStore
{
    private bool _keepsConditions;

    public async IAsyncEnumerable<StoredObject> ListAsync(
        string folder,
        bool recurse,
        string? after,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        (string bucket, string prefix) = StorePath.SplitS3(folder);

        bool startsInside = after?.StartsWith(folder, StringComparison.Ordinal) == true;
        if (after is not null && !startsInside && PathOrder.IsAfter(after, folder))
            yield break;

        // Keys may hold characters that XML cannot, so the listing comes URL-encoded.
        ListObjectsV2Request request = new()
        {
            BucketName = bucket,
            Prefix = prefix,
            Delimiter = recurse ? null : "/",
            Encoding = EncodingType.Url,
            StartAfter = startsInside ? StorePath.SplitS3(after!).Key : null,
        };
        do
        {
            ListObjectsV2Response page = await client.SendAsync(
                "ListBucket",
                folder,
                (s3, timer) => s3.ListObjectsV2Async(request, timer.Token),
                cancel
            );
            foreach (S3Object item in page.S3Objects ?? [])
            {
                string key = page.Encoding == EncodingType.Url ? WebUtility.UrlDecode(item.Key) : item.Key;
                if (!key.EndsWith('/'))
                    yield return Describe(
                        $"{StorePath.S3Scheme}{bucket}/{key}",
                        item.ETag,
                        item.Size ?? 0,
                        item.LastModified,
                        item.StorageClass
                    );
            }

            request.ContinuationToken = page.IsTruncated == true ? page.NextContinuationToken : null;
        } while (request.ContinuationToken is not null);
    }

    public async Task<StoredObject?> StatAsync(string path, CancellationToken cancel)
    {
        (string bucket, string key) = StorePath.SplitS3(path);
        return key.Length == 0 || key.EndsWith('/')
            ? null
            : await UnlessMissingAsync(
                "GetObject",
                path,
                async (s3, token) =>
                {
                    GetObjectMetadataResponse found = await s3.GetObjectMetadataAsync(bucket, key, token);
                    return Describe(
                        path,
                        found.ETag,
                        found.Headers.ContentLength,
                        found.LastModified,
                        found.StorageClass
                    );
                },
                cancel
            );
    }

    public Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
        Task.FromResult<Stream>(new S3Download(client, source, readAheadBytes, cancel));

    public IUpload Create(string path, CancellationToken cancel) => new S3Upload(client, path, cancel);

    public async Task<bool> TryPublishAsync(string staged, string path, CancellationToken cancel)
    {
        CopyObjectRequest request = S3Writes.Copy(staged, path);
        try
        {
            return await UnlessMissingAsync(
                "PutObject",
                path,
                async (s3, token) => S3Client.RequireFinished((await s3.CopyObjectAsync(request, token)).ETag),
                cancel,
                Retries.TransferTimeout
            )
                is not null;
        }
        catch (GlueletException refused)
            when (refused.InnerException is AmazonS3Exception { ErrorCode: "InvalidRequest" or "EntityTooLarge" })
        {
            // One request copies at most 5 GB.
            if (await StatAsync(staged, cancel) is not StoredObject large)
                return false;
            await using S3Multipart copy = new(client, path, cancel);
            await copy.CopyAsync(large);
            await copy.CompleteAsync();
            return true;
        }
    }

    public Task<Document?> ReadAsync(string path, CancellationToken cancel) =>
        UnlessMissingAsync(
            "GetObject",
            path,
            async (s3, token) =>
            {
                (string bucket, string key) = StorePath.SplitS3(path);
                using GetObjectResponse found = await s3.GetObjectAsync(bucket, key, token);
                MemoryStream content = new();
                await found.ResponseStream.CopyToAsync(content, token);
                return new Document(content.ToArray(), S3Client.Unquote(found.ETag));
            },
            cancel
        );

    public Task<string?> TryWriteAsync(
        string path,
        byte[] content,
        string? expectedVersion,
        CancellationToken cancel
    ) =>
        UnlessMissingAsync(
            "PutObject",
            path,
            async (s3, token) =>
            {
                PutObjectRequest request = S3Writes.Put(path, content, content.Length);
                if (expectedVersion is null)
                    request.IfNoneMatch = "*";
                else
                    request.IfMatch = S3Client.Quote(expectedVersion);
                return S3Client.Unquote((await s3.PutObjectAsync(request, token)).ETag);
            },
            cancel
        );

    public async Task RequireConditionalWritesAsync(string trialPath, CancellationToken cancel)
    {
        if (!_keepsConditions && client.LookAlikeServing(trialPath) is string server)
            await ConditionTrial.RunAsync(this, server, trialPath, cancel);
        _keepsConditions = true;
    }

    public Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel)
    {
        DeleteObjectRequest request = new() { IfMatch = S3Client.Quote(version) };
        (request.BucketName, request.Key) = StorePath.SplitS3(path);
        return UnlessMissingAsync("DeleteObject", path, (s3, token) => s3.DeleteObjectAsync(request, token), cancel);
    }

    public Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel) =>
        S3Deletion.DeleteAsync(client, paths, cancel);

    private static StoredObject Describe(
        string path,
        string etag,
        long size,
        DateTime? modified,
        S3StorageClass? storageClass
    ) =>
        new(path, S3Client.Unquote(etag), size, modified?.ToUniversalTime() ?? DateTimeOffset.UnixEpoch)
        {
            StorageClass = storageClass?.Value ?? "STANDARD",
        };

    /// <summary>Null when the object is missing, or the request's condition on it is false.</summary>
    private Task<T?> UnlessMissingAsync<T>(
        string action,
        string path,
        Func<IAmazonS3, CancellationToken, Task<T>> request,
        CancellationToken cancel,
        TimeSpan? timeout = null
    )
        where T : class =>
        client.SendAsync(
            action,
            path,
            async (s3, timer) =>
            {
                try
                {
                    return await request(s3, timer.Token);
                }
                catch (AmazonS3Exception error) when (S3Client.IsMissingOrChanged(error))
                {
                    return null;
                }
            },
            cancel,
            timeout
        );
}
