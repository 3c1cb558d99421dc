using Amazon.S3;
using Amazon.S3.Model;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Aws.S3;

/// <summary>
/// An object that is put together from parts. Disposing it before it is complete aborts it, since S3 bills for the
/// parts.
/// </summary>
internal sealed class S3Multipart(S3Client client, string path, CancellationToken cancel) : IAsyncDisposable
{
    private const long CopiedPartBytes = 512 << 20;

    private readonly (string Bucket, string Key) _place = StorePath.SplitS3(path);
    private readonly List<PartETag> _parts = [];
    private long _totalBytes;

    /// <summary>Set while S3 holds parts that are neither completed nor aborted.</summary>
    private string? _uploadId;

    /// <summary>Adds the next part. Calls must not overlap.</summary>
    public async Task AddAsync(byte[] bytes, int count)
    {
        await StartAsync();
        int number = _parts.Count + 1;
        UploadPartResponse sent = await SendAsync(
            (s3, token) => s3.UploadPartAsync(S3Writes.Part(path, _uploadId!, number, bytes, count), token)
        );
        _parts.Add(new(number, sent.ETag));
        _totalBytes += count;
    }

    /// <summary>Takes all its parts from another object.</summary>
    public async Task CopyAsync(StoredObject source)
    {
        await StartAsync();
        _totalBytes = source.Size;
        _parts.AddRange(
            await Concurrently.MapAsync(
                [.. Enumerable.Range(1, (int)((source.Size - 1) / CopiedPartBytes) + 1)],
                async number =>
                {
                    CopyPartRequest request = new()
                    {
                        DestinationBucket = _place.Bucket,
                        DestinationKey = _place.Key,
                        UploadId = _uploadId,
                        PartNumber = number,
                    };
                    (request.SourceBucket, request.SourceKey) = StorePath.SplitS3(source.Path);
                    (request.FirstByte, request.LastByte) = (
                        (number - 1) * CopiedPartBytes,
                        Math.Min(number * CopiedPartBytes, source.Size) - 1
                    );
                    return new PartETag(
                        number,
                        await SendAsync(
                            async (s3, token) => S3Client.RequireFinished((await s3.CopyPartAsync(request, token)).ETag)
                        )
                    );
                }
            )
        );
    }

    public async Task CompleteAsync()
    {
        await SendAsync(
            async (s3, token) =>
            {
                try
                {
                    CompleteMultipartUploadRequest request = new()
                    {
                        BucketName = _place.Bucket,
                        Key = _place.Key,
                        UploadId = _uploadId,
                        PartETags = _parts,
                    };
                    S3Client.RequireFinished((await s3.CompleteMultipartUploadAsync(request, token)).ETag);
                }
                catch (AmazonS3Exception error) when (error.ErrorCode == "NoSuchUpload")
                {
                    // An earlier attempt may have succeeded and lost its reply.
                    if (
                        (await s3.GetObjectMetadataAsync(_place.Bucket, _place.Key, token)).Headers.ContentLength
                        != _totalBytes
                    )
                        throw;
                }

                return true;
            }
        );
        _uploadId = null;
    }

    public async ValueTask DisposeAsync()
    {
        if (_uploadId is not string abandoned)
            return;
        _uploadId = null;
        using CancellationTokenSource brief = new(Retries.ConnectTimeout);
        try
        {
            await client.SendAsync(
                "AbortMultipartUpload",
                path,
                (s3, timer) => s3.AbortMultipartUploadAsync(_place.Bucket, _place.Key, abandoned, timer.Token),
                brief.Token
            );
        }
        catch (Exception failed) when (failed is GlueletException || brief.IsCancellationRequested)
        {
            // The fault that abandoned the upload is the one to report. The bucket's lifecycle rule removes the parts.
        }
    }

    private async Task StartAsync() =>
        _uploadId ??= (
            await SendAsync((s3, token) => s3.InitiateMultipartUploadAsync(S3Writes.StartParts(path), token))
        ).UploadId;

    private Task<T> SendAsync<T>(Func<IAmazonS3, CancellationToken, Task<T>> request) =>
        client.SendAsync("PutObject", path, (s3, timer) => request(s3, timer.Token), cancel, Retries.TransferTimeout);
}
