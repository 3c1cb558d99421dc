using Amazon.Runtime;
using Gluelet.Aws.S3;

namespace Gluelet.Aws;

/// <summary>The connections to S3 and Glue.</summary>
internal sealed class Transport(bool isLookAlike) : HttpClientFactory
{
    /// <summary>
    /// A connection may be dropped without a word while Lambda has the process frozen, and a request on it would hang.
    /// The pool checks a connection's age before each use, but its idle time only on a timer, which is frozen too.
    /// </summary>
    public static SocketsHttpHandler CreateHandler() =>
        new()
        {
            AllowAutoRedirect = false,
            ConnectTimeout = Retries.ConnectTimeout,
            PooledConnectionLifetime = TimeSpan.FromMinutes(1),
        };

    public override HttpClient CreateHttpClient(IClientConfig clientConfig) =>
        new(new SmallBodiesAtOnce(isLookAlike ? new DigestOfDeletions(CreateHandler()) : CreateHandler()))
        {
            Timeout = Timeout.InfiniteTimeSpan,
        };

    /// <summary>Otherwise the SDK makes a client, and so a connection, for each request.</summary>
    public override bool UseSDKHttpClientCaching(IClientConfig clientConfig) => true;

    public override bool DisposeHttpClientsAfterUse(IClientConfig clientConfig) => false;

    /// <summary>The SDK guards a list of keys to delete with a CRC, and older look-alikes insist on an MD5.</summary>
    private sealed class DigestOfDeletions(HttpMessageHandler inner) : DelegatingHandler(inner)
    {
        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            if (request is { RequestUri.Query: "?delete" or "?delete=", Content: HttpContent keys })
                keys.Headers.ContentMD5 = S3Writes.Md5Of(await keys.ReadAsByteArrayAsync(cancellationToken));
            return await base.SendAsync(request, cancellationToken);
        }
    }

    /// <summary>
    /// The SDK asks leave to send each body, which would add a round trip to every write of a commit.
    /// </summary>
    private sealed class SmallBodiesAtOnce(HttpMessageHandler inner) : DelegatingHandler(inner)
    {
        private const int SmallBytes = 64 << 10;

        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            if (request.Content?.Headers.ContentLength <= SmallBytes)
                request.Headers.ExpectContinue = null;
            return base.SendAsync(request, cancellationToken);
        }
    }
}
