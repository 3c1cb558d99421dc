using Amazon.Runtime;

namespace Gluelet.Aws;

/// <summary>The connections to S3 and Glue.</summary>
internal sealed class Transport : HttpClientFactory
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
        new(new SmallBodiesAtOnce(CreateHandler())) { Timeout = Timeout.InfiniteTimeSpan };

    /// <summary>Otherwise the SDK makes a client, and so a connection, for each request.</summary>
    public override bool UseSDKHttpClientCaching(IClientConfig clientConfig) => true;

    public override bool DisposeHttpClientsAfterUse(IClientConfig clientConfig) => false;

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
