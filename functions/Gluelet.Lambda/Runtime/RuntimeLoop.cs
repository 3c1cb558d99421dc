using System.Net;
using System.Text.Json.Nodes;

namespace Gluelet.Lambda.Runtime;

/// <param name="Deadline">When Lambda ends the process, if it will.</param>
internal sealed record Invocation(string RequestId, byte[] Event, DateTimeOffset? Deadline);

/// <summary>Gives the reply as JSON, or throws to fail the invocation.</summary>
internal delegate Task<string> InvocationHandler(Invocation invocation);

/// <summary>Lambda's Runtime API. It stands in for Amazon.Lambda.RuntimeSupport: see docs/deploy.md.</summary>
internal sealed class RuntimeLoop(string address) : IDisposable
{
    /// <summary>The process is frozen while it waits for an event, so no call may time out.</summary>
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = new($"http://{address}/2018-06-01/runtime/"),
        Timeout = Timeout.InfiniteTimeSpan,
    };

    /// <summary>
    /// Returns only when the function cannot start or the sandbox is broken. The process must then exit.
    /// </summary>
    public async Task RunAsync(Func<Task<InvocationHandler>> start)
    {
        try
        {
            if (await StartAsync(start) is not InvocationHandler handler)
                return;
            while (true)
                await ServeAsync(await NextAsync(), handler);
        }
        catch (HttpRequestException broken)
        {
            Console.Error.WriteLine($"The Lambda Runtime API at {address} failed: {broken.Message}");
        }
    }

    public void Dispose() => _http.Dispose();

    private static string? Header(HttpResponseMessage response, string name) =>
        response.Headers.TryGetValues($"Lambda-Runtime-{name}", out IEnumerable<string>? values)
            ? values.First()
            : null;

    private async Task<InvocationHandler?> StartAsync(Func<Task<InvocationHandler>> start)
    {
        try
        {
            return await start();
        }
        catch (Exception fault)
        {
            await PostErrorAsync("init/error", fault);
            return null;
        }
    }

    private async Task<Invocation> NextAsync()
    {
        using HttpResponseMessage next = (await _http.GetAsync("invocation/next")).EnsureSuccessStatusCode();

        // The SDK passes this on, and Lambda's loop detection depends on it.
        Environment.SetEnvironmentVariable("_X_AMZN_TRACE_ID", Header(next, "Trace-Id"));
        return new(
            Header(next, "Aws-Request-Id") ?? throw new HttpRequestException("the event has no request id"),
            await next.Content.ReadAsByteArrayAsync(),
            long.TryParse(Header(next, "Deadline-Ms"), out long deadline)
                ? DateTimeOffset.FromUnixTimeMilliseconds(deadline)
                : null
        );
    }

    private async Task ServeAsync(Invocation invocation, InvocationHandler handler)
    {
        string reply;
        try
        {
            reply = await handler(invocation);
        }
        catch (Exception fault)
        {
            await PostErrorAsync($"invocation/{invocation.RequestId}/error", fault);
            return;
        }

        await PostAsync($"invocation/{invocation.RequestId}/response", reply, errorType: null);
    }

    private Task PostErrorAsync(string path, Exception fault)
    {
        string type = fault.GetType().Name;
        string[] stack =
            fault is GlueletException ? [] : fault.StackTrace?.Split('\n', StringSplitOptions.TrimEntries) ?? [];
        JsonObject error = new()
        {
            ["errorMessage"] = fault.Message,
            ["errorType"] = type,
            ["stackTrace"] = stack.ToJsonArray(),
        };
        return PostAsync(path, error.ToText(), $"Function.{type}");
    }

    private async Task PostAsync(string path, string body, string? errorType)
    {
        using HttpRequestMessage request = new(HttpMethod.Post, path) { Content = new StringContent(body) };
        request.Content.Headers.ContentType = new(
            errorType is null ? "application/json" : "application/vnd.aws.lambda.error+json"
        );
        if (errorType is not null)
            request.Headers.TryAddWithoutValidation("Lambda-Runtime-Function-Error-Type", errorType);
        using HttpResponseMessage response = await _http.SendAsync(request);

        // A 4xx, such as for a reply that came too late, ends only this invocation.
        if (response.StatusCode >= HttpStatusCode.InternalServerError)
            response.EnsureSuccessStatusCode();
        if (!response.IsSuccessStatusCode)
            Console.Error.WriteLine($"Lambda refused {path} with status {(int)response.StatusCode}");
    }
}
