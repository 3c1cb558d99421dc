using System.Collections.Concurrent;
using System.Net;
using System.Xml;
using Amazon;
using Amazon.Runtime;
using Amazon.Runtime.Internal;
using Amazon.S3;
using Gluelet.Storage;

namespace Gluelet.Aws.S3;

/// <summary>
/// Sends the SDK's requests with retries, and turns what still fails into a message that says what to do.
/// </summary>
/// <param name="given">Null looks the account up when it is first needed, as far as the options leave it open.</param>
internal sealed class S3Client(AwsAccount? given = null, AwsOptions? options = null)
{
    private static readonly string[] s_awsDomains = [".amazonaws.com", ".amazonaws.com.cn", ".api.aws"];

    /// <summary>
    /// Lives as long as the process. A failure to make it is not remembered, since credentials may yet appear.
    /// </summary>
    private readonly Lazy<AwsAccount> _account = new(
        () => given ?? AwsAccount.Find(new AmazonS3Config(), options),
        LazyThreadSafetyMode.PublicationOnly
    );

    private readonly ConcurrentDictionary<string, AmazonS3Client> _sdkOfRegion = new();

    /// <summary>
    /// The buckets that S3 has said are elsewhere. The SDK would follow them only as part of its own retries, which are
    /// off.
    /// </summary>
    private readonly ConcurrentDictionary<string, string> _regionOfBucket = new();

    /// <summary>The address of a server that only looks like S3. Null for AWS's own.</summary>
    public string? LookAlikeServing(string path)
    {
        try
        {
            return LookAlikeAt(options?.S3Client is IAmazonS3 own ? own.Config.ServiceURL : _account.Value.Endpoint);
        }
        catch (AmazonClientException missing)
        {
            throw new GlueletException(Printable.Escape($"{path}: {missing.Message}"), missing);
        }
    }

    /// <param name="action">The IAM action that the request needs, less its <c>s3:</c>.</param>
    /// <param name="request">
    /// Runs once for each attempt. It catches the errors that are answers, such as a failed condition.
    /// </param>
    public async Task<T> SendAsync<T>(
        string action,
        string path,
        Func<IAmazonS3, CancellationTokenSource, Task<T>> request,
        CancellationToken cancel,
        TimeSpan? timeout = null
    )
    {
        string bucket = StorePath.SplitS3(path).Bucket;
        try
        {
            IAmazonS3? own = options?.S3Client;
            AwsAccount? account = own is null ? _account.Value : null;
            return await Retries.RunAsync(
                timer =>
                    account is null ? request(own!, timer) : AttemptAsync(account, bucket, sdk => request(sdk, timer)),
                IsPassing,
                timeout ?? Retries.ReplyTimeout,
                cancel
            );
        }
        catch (Exception fault)
            when (!cancel.IsCancellationRequested
                && (fault is AmazonServiceException or AmazonClientException || Retries.IsNetworkFault(fault))
            )
        {
            string message = Printable.Escape($"{path}: {Describe(fault, action, bucket)}");
            throw fault is AmazonServiceException error && IsDenied(error)
                ? new AccessDeniedException(message, fault)
                : new GlueletException(message, fault);
        }
    }

    public static bool IsMissing(AmazonS3Exception error) =>
        error.StatusCode == HttpStatusCode.NotFound && error.ErrorCode != "NoSuchBucket";

    /// <summary>The credentials are good, and do not reach this object or its key.</summary>
    public static bool IsDenied(AmazonServiceException error) =>
        error.ErrorCode
            is "AccessDenied"
                or "KMS.DisabledException"
                or "KMS.NotFoundException"
                or "KMS.KMSInvalidStateException";

    public static string DescribeDenial(Exception fault, string action) =>
        $"access is denied. Allow s3:{action} on it, s3:ListBucket on its bucket, "
        + $"and the use of its KMS key if it has one. S3 said: {fault.Message}";

    public static bool IsMissingOrChanged(AmazonS3Exception error) =>
        IsMissing(error) || error.StatusCode == HttpStatusCode.PreconditionFailed;

    public static bool IsPassing(string? errorCode) =>
        errorCode
            is "SlowDown"
                or "InternalError"
                or "ServiceUnavailable"
                or "RequestTimeout"
                or "RequestTimeTooSkewed"
                or "ThrottlingException"
                or "KMS.ThrottlingException"
                or "ConditionalRequestConflict"
                or "OperationAborted";

    public static string Quote(string version) => $"\"{version}\"";

    public static string Unquote(string etag) => etag.Trim('"');

    /// <summary>
    /// S3 sends its 200 before it starts a copy or joins parts. Only the ETag at the reply's end shows that it
    /// finished.
    /// </summary>
    public static string RequireFinished(string? etag) =>
        string.IsNullOrEmpty(etag) ? throw new IOException("the reply ended before its result") : etag;

    private static string? LookAlikeAt(string? endpoint) =>
        endpoint is null
        || s_awsDomains.Any(domain => new Uri(endpoint).Host.EndsWith(domain, StringComparison.Ordinal))
            ? null
            : endpoint;

    private static bool IsPassing(Exception fault) =>
        fault is AmazonUnmarshallingException or XmlException
        || (
            fault is AmazonServiceException error
            && (IsPassing(error.ErrorCode) || (int)error.StatusCode is 200 or 408 or 429 or 500 or 502 or 503 or 504)
        );

    private static string? RegionNamedBy(AmazonS3Exception error) =>
        (int)error.StatusCode is 301 or 307 or 400 && error.InnerException is HttpErrorResponseException http
            ? http.Response.GetHeaderValue("x-amz-bucket-region")
            : null;

    private string RegionOf(string bucket) =>
        _regionOfBucket.GetValueOrDefault(bucket, _account.Value.Region.SystemName);

    private async Task<T> AttemptAsync<T>(AwsAccount account, string bucket, Func<IAmazonS3, Task<T>> request)
    {
        string region = RegionOf(bucket);
        try
        {
            return await request(_sdkOfRegion.GetOrAdd(region, Connect, account));
        }
        catch (AmazonS3Exception moved) when (RegionNamedBy(moved) is { Length: > 0 } actual && actual != region)
        {
            _regionOfBucket[bucket] = actual;
            return await request(_sdkOfRegion.GetOrAdd(actual, Connect, account));
        }
    }

    private string Describe(Exception fault, string action, string bucket) =>
        fault switch
        {
            AmazonServiceException { ErrorCode: "NoSuchBucket" } =>
                "the bucket does not exist. Check its name, or create it",
            AmazonServiceException
            {
                ErrorCode: "InvalidAccessKeyId" or "SignatureDoesNotMatch" or "ExpiredToken" or "InvalidToken"
            } error => $"S3 refused the credentials ({error.ErrorCode}). Renew them, or check AWS_PROFILE",
            AmazonServiceException
            {
                ErrorCode: "PermanentRedirect" or "AuthorizationHeaderMalformed" or "IllegalLocationConstraintException"
            }
            or AmazonServiceException { StatusCode: HttpStatusCode.MovedPermanently } =>
                "the bucket is in another region. Set AWS_REGION to the bucket's",
            AmazonServiceException { ErrorCode: "RequestTimeTooSkewed" } =>
                "S3 refused the request's time. Set this machine's clock",
            AmazonServiceException { StatusCode: HttpStatusCode.Forbidden } => DescribeDenial(fault, action),
            AmazonServiceException { StatusCode: not 0 } error =>
                $"S3 answered {(int)error.StatusCode} {error.ErrorCode}: {error.Message}",
            _ when _account.IsValueCreated && Retries.IsNetworkFault(fault) => Retries.DescribeNetworkFault(
                fault,
                _account.Value.Endpoint ?? $"S3 in {RegionOf(bucket)}"
            ),
            _ => fault.Message,
        };

    private static AmazonS3Client Connect(string region, AwsAccount account)
    {
        // Each upload carries its MD5, and some look-alikes refuse the checksums that the SDK would add.
        AmazonS3Config config = new()
        {
            MaxErrorRetry = 0,
            HttpClientFactory = new Transport(isLookAlike: LookAlikeAt(account.Endpoint) is not null),
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        };
        if (account.Endpoint is null)
        {
            config.RegionEndpoint = RegionEndpoint.GetBySystemName(region);
        }
        else
        {
            // Look-alikes have no host name for each bucket.
            config.ServiceURL = account.Endpoint;
            config.AuthenticationRegion = region;
            config.ForcePathStyle = true;
        }

        return new(account.Credentials, config);
    }
}
