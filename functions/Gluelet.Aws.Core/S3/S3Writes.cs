using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using Amazon.S3;
using Amazon.S3.Model;
using Gluelet.Storage;

namespace Gluelet.Aws.S3;

/// <summary>
/// Makes every request that writes. Object Lock demands their MD5, and some bucket policies their encryption header.
/// </summary>
internal static class S3Writes
{
    private const string EncryptionVariable = "GLUELET_S3_ENCRYPTION";

    public static PutObjectRequest Put(string path, byte[] content, int count)
    {
        PutObjectRequest request = new()
        {
            InputStream = new MemoryStream(content, 0, count),
            MD5Digest = Convert.ToBase64String(Md5Of(content.AsSpan(0, count))),
            UseChunkEncoding = false,
        };
        (request.BucketName, request.Key) = StorePath.SplitS3(path);
        (request.ServerSideEncryptionMethod, request.ServerSideEncryptionKeyManagementServiceKeyId) = Encryption();
        return request;
    }

    public static CopyObjectRequest Copy(string from, string to)
    {
        CopyObjectRequest request = new();
        (request.SourceBucket, request.SourceKey) = StorePath.SplitS3(from);
        (request.DestinationBucket, request.DestinationKey) = StorePath.SplitS3(to);
        (request.ServerSideEncryptionMethod, request.ServerSideEncryptionKeyManagementServiceKeyId) = Encryption();
        return request;
    }

    public static InitiateMultipartUploadRequest StartParts(string path)
    {
        InitiateMultipartUploadRequest request = new();
        (request.BucketName, request.Key) = StorePath.SplitS3(path);
        (request.ServerSideEncryptionMethod, request.ServerSideEncryptionKeyManagementServiceKeyId) = Encryption();
        return request;
    }

    public static UploadPartRequest Part(string path, string uploadId, int number, byte[] content, int count)
    {
        UploadPartRequest request = new()
        {
            UploadId = uploadId,
            PartNumber = number,
            InputStream = new MemoryStream(content, 0, count),
            MD5Digest = Convert.ToBase64String(Md5Of(content.AsSpan(0, count))),
            UseChunkEncoding = false,
        };
        (request.BucketName, request.Key) = StorePath.SplitS3(path);
        return request;
    }

    [SuppressMessage("Security", "CA5351", Justification = "It is the one checksum that every S3 server takes.")]
    public static byte[] Md5Of(ReadOnlySpan<byte> content) => MD5.HashData(content);

    private static (ServerSideEncryptionMethod? Method, string? KeyArn) Encryption() =>
        Environment.GetEnvironmentVariable(EncryptionVariable) switch
        {
            null or "" => (null, null),
            "AES256" => (ServerSideEncryptionMethod.AES256, null),
            "aws:kms" => (ServerSideEncryptionMethod.AWSKMS, null),
            ['a', 'r', 'n', ':', ..] key => (ServerSideEncryptionMethod.AWSKMS, key),
            string other => throw new InvalidJobException(
                $"{EncryptionVariable}: expected AES256, aws:kms or a KMS key's ARN, found '{Printable.Excerpt(other)}'"
            ),
        };
}
