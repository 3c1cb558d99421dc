using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Primitives;

namespace Gluelet.IntegrationTests.Support;

/// <param name="Target">The path and query, as sent.</param>
internal sealed record Request(string Method, string Target, Dictionary<string, string> Headers, byte[] Body)
{
    public string Connection { get; init; }

    public string GlueCall => Header("X-Amz-Target")?["AWSGlue.".Length..];

    public JsonNode Json => JsonNode.Parse(Body);

    public string Header(string name) => Headers.GetValueOrDefault(name);
}

internal sealed record Reply(int Status, byte[] Body, Dictionary<string, string> Headers)
{
    /// <summary>Hangs up after this many bytes of the body. At zero, not even the headers are sent.</summary>
    public int? CutAfter { get; init; }

    public static Reply Of(int status, string body) => new(status, Encoding.UTF8.GetBytes(body), []);

    public static Reply S3Error(int status, string code) =>
        Of(status, $"<Error><Code>{code}</Code><Message>Refused by the test.</Message></Error>");

    public static Reply GlueError(string code, string message = "Refused by the test") =>
        Of(400, new JsonObject { ["__type"] = $"com.amazonaws.glue#{code}", ["Message"] = message }.ToJsonString());
}

internal sealed class LoopbackServer : IAsyncDisposable
{
    private readonly WebApplication _app;

    public LoopbackServer(Func<Request, CancellationToken, Task<Reply>> respond, X509Certificate2 certificate = null)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener =>
                {
                    if (certificate is not null)
                        listener.UseHttps(certificate);
                }));
        _app = builder.Build();
        _app.Run(async context =>
            await SendAsync(context, await respond(await ReceiveAsync(context), context.RequestAborted))
        );
        _app.StartAsync().GetAwaiter().GetResult();
        Url = _app.Urls.Single();
    }

    public string Url { get; }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync(new CancellationToken(canceled: true));
        await _app.DisposeAsync();
    }

    private static async Task<Request> ReceiveAsync(HttpContext context)
    {
        MemoryStream body = new();
        await context.Request.Body.CopyToAsync(body);
        var headers = context.Request.Headers.ToDictionary(
            header => header.Key,
            header => header.Value.ToString(),
            StringComparer.OrdinalIgnoreCase
        );
        return new(
            context.Request.Method,
            context.Features.Get<IHttpRequestFeature>().RawTarget,
            headers,
            body.ToArray()
        )
        {
            Connection = context.Connection.Id,
        };
    }

    private static async Task SendAsync(HttpContext context, Reply reply)
    {
        context.Response.StatusCode = reply.Status;
        foreach (var (name, value) in reply.Headers)
            context.Response.Headers[name] = new StringValues(value);
        if (reply.Body.Length > 0 && reply.CutAfter != 0 && context.Request.Method != "HEAD")
        {
            context.Response.ContentLength = reply.Body.Length;

            // Kestrel closes the connection of a reply that ends short of its length.
            await context.Response.Body.WriteAsync(reply.Body.AsMemory(0, reply.CutAfter ?? reply.Body.Length));
        }

        if (reply.CutAfter == 0)
            context.Abort();
    }
}
