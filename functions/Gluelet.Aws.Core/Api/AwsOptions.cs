using Amazon;
using Amazon.Runtime;
using Amazon.S3;

namespace Gluelet;

/// <summary>How an engine reaches AWS. What is left null is found as the AWS SDK finds it.</summary>
public sealed class AwsOptions
{
    /// <summary>For Glue, and for S3 unless <see cref="S3Client"/> is given.</summary>
    public AWSCredentials? Credentials { get; init; }

    /// <summary>The catalog's region. The default is that of <see cref="S3Client"/>, if it has one.</summary>
    public RegionEndpoint? Region { get; init; }

    /// <summary>Sends every S3 request. It stays yours to dispose.</summary>
    public IAmazonS3? S3Client { get; init; }
}
