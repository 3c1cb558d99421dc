using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Xml.Linq;

namespace Gluelet.IntegrationTests.Support;

/// <summary>
/// Stands in front of the emulators. It keeps the rules of S3 and Glue that they let pass, counts requests, and injects
/// faults.
/// </summary>
internal sealed class StrictAws : IAsyncDisposable
{
    /// <summary>Short pages, so that a test needs few items to need several.</summary>
    public const int PageSize = 40;

    private static readonly HttpClient s_http = new(new SocketsHttpHandler { UseProxy = false });
    private static readonly string[] s_hopHeaders = ["Host", "Connection", "Transfer-Encoding", "Expect"];

    private readonly Emulators _emulators;
    private readonly LoopbackServer _server;

    /// <summary>moto checks a condition and writes in two steps.</summary>
    private readonly SemaphoreSlim _turn = new(1);

    public StrictAws(Emulators emulators) => (_emulators, _server) = (emulators, new(RespondAsync));

    public string Url => _server.Url;

    public ConcurrentQueue<Request> Requests { get; } = new();

    /// <summary>The buckets that are not in us-east-1.</summary>
    public Dictionary<string, string> Regions { get; } = [];

    public Reply WrongRegion { get; set; } = Reply.S3Error(301, "PermanentRedirect");

    /// <summary>Sees each request first, with the means to pass it on.</summary>
    public Func<Request, Func<Task<Reply>>, Task<Reply>> Intercept { get; set; } = (_, pass) => pass();

    /// <summary>Answers the next matching requests without passing them on.</summary>
    public void Refuse(Func<Request, bool> matches, Reply refusal, int times = int.MaxValue) =>
        Intercept = (request, pass) =>
            matches(request) && Interlocked.Decrement(ref times) >= 0 ? Task.FromResult(refusal) : pass();

    /// <summary>Carries out the next matching request, and hangs up during or before its reply.</summary>
    public void CutReply(Func<Request, bool> matches, int afterBytes = 0, int times = 1) =>
        Intercept = async (request, pass) =>
            matches(request) && Interlocked.Decrement(ref times) >= 0
                ? await pass() with
                {
                    CutAfter = afterBytes,
                }
                : await pass();

    /// <summary>Asks the emulator directly.</summary>
    public Task<Reply> CallGlueAsync(string operation, JsonNode request) =>
        ForwardAsync(
            _emulators.Glue,
            new(
                "POST",
                "/",
                new()
                {
                    ["X-Amz-Target"] = $"AWSGlue.{operation}",
                    ["Content-Type"] = "application/x-amz-json-1.1",
                    ["Authorization"] =
                        "AWS4-HMAC-SHA256 Credential=test/20260101/us-east-1/glue/aws4_request, "
                        + "SignedHeaders=host, Signature=0",
                },
                request.ToBytes()
            )
        );

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    private static async Task<Reply> ForwardAsync(string upstream, Request request)
    {
        Uri uri = new(
            upstream + request.Target,
            new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true }
        );
        using HttpRequestMessage message = new(new(request.Method), uri)
        {
            Content = new ByteArrayContent(request.Body),
        };
        foreach (var (name, value) in request.Headers.ExceptBy(s_hopHeaders, header => header.Key))
            _ =
                message.Headers.TryAddWithoutValidation(name, value)
                || message.Content.Headers.TryAddWithoutValidation(name, value);
        using var response = await s_http.SendAsync(message);
        var headers = response
            .Headers.NonValidated.Concat(response.Content.Headers.NonValidated)
            .ExceptBy(s_hopHeaders, header => header.Key);
        return new(
            (int)response.StatusCode,
            await response.Content.ReadAsByteArrayAsync(),
            headers.ToDictionary(header => header.Key, header => header.Value.ToString())
        );
    }

    public async Task<Reply> RespondAsync(Request request, CancellationToken cancel)
    {
        Requests.Enqueue(request);
        string signed = Signature.RegionOf(request),
            region = Regions.GetValueOrDefault(request.Target.Split('/', '?')[1], "us-east-1");
        return signed is null ? Reply.S3Error(403, "SignatureDoesNotMatch")
            : signed != region ? WrongRegion with { Headers = new() { ["x-amz-bucket-region"] = region } }
            : await Intercept(request, () => PassAsync(request)).WaitAsync(cancel);
    }

    private async Task<Reply> PassAsync(Request request)
    {
        await _turn.WaitAsync();
        try
        {
            return await (
                request.GlueCall is null ? CallS3Async(request) : StrictGlue.CallAsync(request, CallGlueAsync)
            );
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task<Reply> CallS3Async(Request request)
    {
        if (request.Header("Content-Encoding")?.Contains("aws-chunked") == true)
            return Reply.S3Error(501, "NotImplemented");
        if (request.Header("X-Amz-Content-SHA256") != Convert.ToHexStringLower(SHA256.HashData(request.Body)))
            return Reply.S3Error(400, "XAmzContentSHA256Mismatch");
        if (
            request is { Method: "POST" }
            && request.Target.Contains("?delete")
            && XDocument.Load(new MemoryStream(request.Body)).Descendants().Count(node => node.Name.LocalName == "Key")
                > 1000
        )
            return Reply.S3Error(400, "MalformedXML");
        return await ForwardAsync(
            _emulators.S3,
            request.Target.Contains("list-type=2")
                ? request with
                {
                    Target = $"{request.Target}&max-keys={PageSize}",
                }
                : request
        );
    }
}
