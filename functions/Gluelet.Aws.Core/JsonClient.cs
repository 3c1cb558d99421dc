using System.Text.Json;
using System.Text.Json.Nodes;
using Amazon.Runtime;
using Amazon.Runtime.Endpoints;
using Amazon.Runtime.Internal;
using Amazon.Runtime.Signing;
using Amazon.S3;

namespace Gluelet.Aws;

/// <summary>
/// AWS's JSON protocol over the SDK's credentials and signer. It stands in for AWSSDK.Glue: see docs/deploy.md.
/// </summary>
/// <param name="given">Null looks the account up when it is first needed, as far as the options leave it open.</param>
internal sealed class JsonClient(JsonService service, AwsAccount? given = null, AwsOptions? options = null)
{
    /// <summary>
    /// Lives as long as the process. A failure to make it is not remembered, since credentials may yet appear.
    /// </summary>
    private readonly Lazy<HttpClient> _http = new(
        () => Connect(service, given ?? AwsAccount.Find(new ServiceConfig(service), options)),
        LazyThreadSafetyMode.PublicationOnly
    );

    /// <param name="answers">
    /// Errors that the caller expects. They come back as the reply, neither retried nor thrown.
    /// </param>
    public async Task<ServiceReply> CallAsync(
        string operation,
        CallSubject subject,
        JsonObject request,
        string[] answers,
        CancellationToken cancel
    )
    {
        try
        {
            HttpClient http = _http.Value;
            byte[] body = request.ToBytes();
            return await Retries.RunAsync(
                async timer =>
                {
                    ServiceReply reply = await PostAsync(http, $"{service.Target}.{operation}", body, timer.Token);
                    return reply.Error is null || answers.Contains(reply.Error.Code) ? reply : throw reply.Error;
                },
                fault => fault is ServiceErrorException { IsPassing: true },
                Retries.ReplyTimeout,
                cancel
            );
        }
        catch (ServiceErrorException error)
        {
            throw error.Explain(service, operation, subject);
        }
        catch (Exception fault)
            when (!cancel.IsCancellationRequested
                && (fault is AmazonClientException or AmazonServiceException || Retries.IsNetworkFault(fault))
            )
        {
            string cause =
                _http.IsValueCreated && Retries.IsNetworkFault(fault)
                    ? Retries.DescribeNetworkFault(fault, $"{_http.Value.BaseAddress}")
                    : fault.Message;
            throw new GlueletException(Printable.Escape($"{subject.Title}: {cause}"), fault);
        }
    }

    private static async Task<ServiceReply> PostAsync(
        HttpClient http,
        string target,
        byte[] body,
        CancellationToken cancel
    )
    {
        using HttpRequestMessage request = new(HttpMethod.Post, http.BaseAddress)
        {
            Content = new ByteArrayContent(body),
        };
        request.Content.Headers.ContentType = new("application/x-amz-json-1.1");
        request.Headers.Add("X-Amz-Target", target);
        using HttpResponseMessage response = await http.SendAsync(request, cancel);
        byte[] content = await response.Content.ReadAsByteArrayAsync(cancel);
        JsonObject? reply = content.Length == 0 ? [] : ParseOrNull(content);
        if (response.IsSuccessStatusCode && reply is not null)
            return new(reply, null);

        // The code may come as "namespace#Code", or as "Code:address".
        string? type = reply.TextAt("__type")
            ?? (
                response.Headers.TryGetValues("X-Amzn-ErrorType", out IEnumerable<string>? types) ? types.First() : null
            );
        string code = type?.Split(':')[0].Split('#')[^1] ?? $"HTTP {(int)response.StatusCode}";
        return new(
            [],
            new(
                code,
                reply.TextAt("Message")
                    ?? reply.TextAt("message")
                    ?? (response.IsSuccessStatusCode ? "the reply is not JSON" : Printable.Excerpt(content)),
                (int)response.StatusCode
            )
        );
    }

    private static JsonObject? ParseOrNull(byte[] content)
    {
        try
        {
            return JsonText.ParseObject(content);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static HttpClient Connect(JsonService service, AwsAccount account) =>
        new(new SigV4SigningHandler(account.Credentials, account.Region, service.Name, Transport.CreateHandler()))
        {
            BaseAddress = new(service.AddressFor(account)),
            Timeout = Timeout.InfiniteTimeSpan,
        };

    /// <summary>
    /// Lets the SDK look up the endpoint as it does S3's: such as AWS_ENDPOINT_URL_GLUE, AWS_ENDPOINT_URL, then the
    /// profile.
    /// </summary>
    private sealed class ServiceConfig : ClientConfig
    {
        private readonly string _name;

        public ServiceConfig(JsonService service)
            : base(new DefaultConfigurationProvider(AmazonS3DefaultConfiguration.GetAllConfigurations())) =>
            (ServiceId, _name) = (service.Id, service.Name);

        public override string RegionEndpointServiceName => _name;

        public override string ServiceVersion => "";

        public override string UserAgent => "gluelet";

        public override Endpoint DetermineServiceOperationEndpoint(ServiceOperationEndpointParameters parameters) =>
            throw new NotSupportedException();
    }
}

internal sealed record ServiceReply(JsonObject Body, ServiceErrorException? Error);
