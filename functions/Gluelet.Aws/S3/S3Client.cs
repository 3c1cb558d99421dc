using System.Net;
using System.Xml;
using Amazon.Runtime;
using Amazon.S3;

namespace Gluelet.Aws.S3;

/// <summary>Sends the SDK's requests with retries, and turns what still fails into a message that says what to do.</summary>
/// <param name="given">Null looks the account up when it is first needed.</param>
internal sealed class S3Client(AwsAccount? given = null)
{
    /// <summary>Lives as long as the process. A failure to make it is not remembered, since credentials may yet appear.</summary>
    private readonly Lazy<AmazonS3Client> _sdk = new(() => Connect(given), LazyThreadSafetyMode.PublicationOnly);

    /// <param name="action">The IAM action that the request needs, less its <c>s3:</c>.</param>
    /// <param name="request">Runs once for each attempt. It catches the errors that are answers, such as a failed condition.</param>
    public async Task<T> SendAsync<T>(string action, string path, Func<IAmazonS3, CancellationTokenSource, Task<T>> request, CancellationToken cancel, TimeSpan? timeout = null)
    {
        try
        {
            AmazonS3Client sdk = _sdk.Value;
            return await Retries.RunAsync(patience => request(sdk, patience), IsPassing, timeout ?? Retries.ReplyTimeout, cancel);
        }
        catch (Exception fault) when (!cancel.IsCancellationRequested && (fault is AmazonServiceException or AmazonClientException || Retries.IsNetworkFault(fault)))
        {
            throw new GlueletException(Printable.Escape($"{path}: {Describe(fault, action)}"), fault);
        }
    }

    public static bool IsMissing(AmazonS3Exception error) => error.StatusCode == HttpStatusCode.NotFound && error.ErrorCode != "NoSuchBucket";

    public static bool IsMissingOrChanged(AmazonS3Exception error) => IsMissing(error) || error.StatusCode == HttpStatusCode.PreconditionFailed;

    public static bool IsPassing(string? errorCode) =>
        errorCode is "SlowDown" or "InternalError" or "ServiceUnavailable" or "RequestTimeout" or "RequestTimeTooSkewed" or "ThrottlingException"
            or "KMS.ThrottlingException" or "ConditionalRequestConflict" or "OperationAborted";

    public static string Quote(string version) => $"\"{version}\"";

    public static string Unquote(string etag) => etag.Trim('"');

    private static bool IsPassing(Exception fault) =>
        fault is AmazonUnmarshallingException or XmlException
        || (fault is AmazonServiceException error && (IsPassing(error.ErrorCode) || (int)error.StatusCode is 408 or 429 or 500 or 502 or 503 or 504));

    private string Describe(Exception fault, string action) => fault switch
    {
        AmazonServiceException { ErrorCode: "NoSuchBucket" } => "the bucket does not exist. Check its name, or create it",
        AmazonServiceException { ErrorCode: "InvalidAccessKeyId" or "SignatureDoesNotMatch" or "ExpiredToken" or "InvalidToken" } error =>
            $"S3 refused the credentials ({error.ErrorCode}). Renew them, or check AWS_PROFILE",
        AmazonServiceException { ErrorCode: "PermanentRedirect" or "AuthorizationHeaderMalformed" or "IllegalLocationConstraintException" }
            or AmazonServiceException { StatusCode: HttpStatusCode.MovedPermanently } => "the bucket is in another region. Set AWS_REGION to the bucket's",
        AmazonServiceException { StatusCode: HttpStatusCode.Forbidden } =>
            $"access is denied. Allow s3:{action} on it, s3:ListBucket on its bucket, and the use of its KMS key if it has one. S3 said: {fault.Message}",
        AmazonServiceException { StatusCode: not 0 } error => $"S3 answered {(int)error.StatusCode} {error.ErrorCode}: {error.Message}",
        _ when _sdk.IsValueCreated && Retries.IsNetworkFault(fault) =>
            Retries.DescribeNetworkFault(fault, _sdk.Value.Config.ServiceURL ?? $"S3 in {_sdk.Value.Config.RegionEndpoint.SystemName}"),
        _ => fault.Message,
    };

    private static AmazonS3Client Connect(AwsAccount? given)
    {
        // The signature's SHA-256 already guards each upload, and some look-alikes refuse the checksums that the SDK would add.
        AmazonS3Config config = new()
        {
            MaxErrorRetry = 0,
            ConnectTimeout = Retries.ConnectTimeout,
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        };
        AwsAccount account = given ?? AwsAccount.Find(config);
        if (account.Endpoint is null)
        {
            config.RegionEndpoint = account.Region;
        }
        else
        {
            // Look-alikes have no host name for each bucket.
            config.ServiceURL = account.Endpoint;
            config.AuthenticationRegion = account.Region.SystemName;
            config.ForcePathStyle = true;
        }

        return new(account.Credentials, config);
    }
}
