using System.Text.Json;
using System.Text.Json.Nodes;
using Amazon.Runtime;
using Amazon.Runtime.Endpoints;
using Amazon.Runtime.Internal;
using Amazon.Runtime.Signing;
using Amazon.S3;
using Gluelet.Catalogs;

namespace Gluelet.Aws.Glue;

/// <summary>
/// Glue's JSON protocol over the SDK's credentials and signer. It stands in for AWSSDK.Glue: see docs/deploy.md.
/// </summary>
/// <param name="given">Null looks the account up when it is first needed, as far as the options leave it open.</param>
internal sealed class GlueClient(AwsAccount? given = null, AwsOptions? options = null)
{
    /// <summary>
    /// Lives as long as the process. A failure to make it is not remembered, since credentials may yet appear.
    /// </summary>
    private readonly Lazy<HttpClient> _http = new(
        () => Connect(given ?? AwsAccount.Find(new GlueConfig(), options)),
        LazyThreadSafetyMode.PublicationOnly
    );

    /// <param name="table">What the call is about, for messages.</param>
    /// <param name="answers">
    /// Errors that the caller expects. They come back as the reply, neither retried nor thrown.
    /// </param>
    public async Task<GlueReply> CallAsync(
        string operation,
        TableName table,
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
                    GlueReply reply = await PostAsync(http, operation, body, timer.Token);
                    return reply.Error is null || answers.Contains(reply.Error.Code) ? reply : throw reply.Error;
                },
                fault => fault is GlueErrorException { IsPassing: true },
                Retries.ReplyTimeout,
                cancel
            );
        }
        catch (GlueErrorException error)
        {
            throw error.Explain(operation, table);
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
            throw new GlueletException(Printable.Escape($"Glue table {table}: {cause}"), fault);
        }
    }

    public static string AddressOf(AwsAccount account)
    {
        string service = account.UsesFips ? "glue-fips" : "glue";
        return account.Endpoint
            ?? $"https://{service}.{account.Region.SystemName}.{account.Region.PartitionDnsSuffix}/";
    }

    private static async Task<GlueReply> PostAsync(
        HttpClient http,
        string operation,
        byte[] body,
        CancellationToken cancel
    )
    {
        using HttpRequestMessage request = new(HttpMethod.Post, http.BaseAddress)
        {
            Content = new ByteArrayContent(body),
        };
        request.Content.Headers.ContentType = new("application/x-amz-json-1.1");
        request.Headers.Add("X-Amz-Target", $"AWSGlue.{operation}");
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
                reply.TextAt("Message") ?? reply.TextAt("message") ?? Printable.Excerpt(content),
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

    private static HttpClient Connect(AwsAccount account) =>
        new(new SigV4SigningHandler(account.Credentials, account.Region, "glue", Transport.CreateHandler()))
        {
            BaseAddress = new(AddressOf(account)),
            Timeout = Timeout.InfiniteTimeSpan,
        };

    /// <summary>
    /// Lets the SDK look up Glue's endpoint as it does S3's: AWS_ENDPOINT_URL_GLUE, AWS_ENDPOINT_URL, then the profile.
    /// </summary>
    private sealed class GlueConfig : ClientConfig
    {
        public GlueConfig()
            : base(new DefaultConfigurationProvider(AmazonS3DefaultConfiguration.GetAllConfigurations())) =>
            ServiceId = "Glue";

        public override string RegionEndpointServiceName => "glue";

        public override string ServiceVersion => "2017-03-31";

        public override string UserAgent => "gluelet";

        public override Endpoint DetermineServiceOperationEndpoint(ServiceOperationEndpointParameters parameters) =>
            throw new NotSupportedException();
    }
}

internal sealed record GlueReply(JsonObject Body, GlueErrorException? Error);
