using Amazon.S3;
using Amazon.S3.Model;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Aws.S3;

/// <summary>
/// Deletes objects a thousand at a time. S3 answers such a request with success even when some of its keys fail.
/// </summary>
internal static class S3Deletion
{
    private const int MaxKeys = 1000;

    public static Task DeleteAsync(S3Client client, IReadOnlyList<string> paths, CancellationToken cancel) =>
        Concurrently.ForEachAsync(
            [
                .. paths
                    .Distinct()
                    .Select(StorePath.SplitS3)
                    .GroupBy(
                        item => (item.Bucket, FitsXml: !item.Key.Any(c => char.IsControl(c) || c >= '\uFFFE')),
                        item => item.Key
                    )
                    .SelectMany(group =>
                        group.Chunk(group.Key.FitsXml ? MaxKeys : 1).Select(keys => (group.Key.Bucket, Keys: keys))
                    ),
            ],
            batch => DeleteAsync(client, batch.Bucket, batch.Keys, cancel)
        );

    private static Task<bool> DeleteAsync(S3Client client, string bucket, string[] keys, CancellationToken cancel) =>
        client.SendAsync(
            "DeleteObject",
            $"{StorePath.S3Scheme}{bucket}/{keys[0]}",
            async (s3, timer) =>
            {
                if (keys is [string only])
                {
                    await s3.DeleteObjectAsync(bucket, only, timer.Token);
                    return true;
                }

                try
                {
                    await s3.DeleteObjectsAsync(
                        new()
                        {
                            BucketName = bucket,
                            Quiet = true,
                            Objects = [.. keys.Select(key => new KeyVersion { Key = key })],
                        },
                        timer.Token
                    );
                    return true;
                }
                catch (DeleteObjectsException partly)
                {
                    DeleteError[] errors = [.. partly.Response.DeleteErrors.Where(error => error.Code != "NoSuchKey")];
                    if (Array.Find(errors, error => !S3Client.IsPassing(error.Code)) is DeleteError lasting)
                        throw new GlueletException(
                            Printable.Escape(
                                $"{StorePath.S3Scheme}{bucket}/{lasting.Key}: "
                                    + $"cannot be deleted ({lasting.Code}). Allow s3:DeleteObject on it"
                            )
                        );
                    keys = [.. errors.Select(error => error.Key)];
                    return errors.Length == 0
                        ? true
                        : throw new AmazonS3Exception(errors[0].Message) { ErrorCode = errors[0].Code };
                }
            },
            cancel
        );
}
