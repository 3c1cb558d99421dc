using System.Diagnostics;
using System.Threading.Channels;

namespace Gluelet.IntegrationTests.Support;

/// <summary>What a function posted to the Runtime API.</summary>
internal sealed record Answer(Request Post)
{
    public bool Succeeded => Post.Target.EndsWith("/response", StringComparison.Ordinal);

    public string Error => Post.Json.TextAt("errorMessage");

    public IEnumerable<string> FailedMessages =>
        Post.Json.ItemsAt("batchItemFailures").Select(failure => failure.TextAt("itemIdentifier"));
}

/// <summary>The native <c>bootstrap</c>, with Lambda's side of the Runtime API.</summary>
internal sealed class Sandbox : IAsyncDisposable
{
    public const string TraceId = "Root=1-69a38180-0123456789abcdef01234567;Sampled=0";

    private readonly Channel<Reply> _events = Channel.CreateUnbounded<Reply>();
    private readonly Channel<Request> _posts = Channel.CreateUnbounded<Request>();
    private readonly Channel<string> _log = Channel.CreateUnbounded<string>();
    private readonly LoopbackServer _runtimeApi;
    private readonly Process _process;
    private readonly Task<string> _errors;
    private readonly TaskCompletionSource<TimeSpan> _firstPoll = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private readonly long _started;
    private int _invocations;

    public Sandbox(Dictionary<string, string> settings)
    {
        _runtimeApi = new(RespondAsync);
        var package = Path.GetDirectoryName(Programs.Bootstrap);
        _started = Stopwatch.GetTimestamp();
        _process = Programs.Start(
            Programs.Bootstrap,
            [],
            new Dictionary<string, string>(settings)
            {
                ["AWS_LAMBDA_RUNTIME_API"] = new Uri(_runtimeApi.Url).Authority,
                ["AWS_LAMBDA_FUNCTION_NAME"] = "test-function",
                ["AWS_LAMBDA_FUNCTION_MEMORY_SIZE"] = "512",
                ["LAMBDA_TASK_ROOT"] = settings.GetValueOrDefault("LAMBDA_TASK_ROOT", package),

                // Lambda sets none.
                ["HOME"] = settings.GetValueOrDefault("HOME"),
            },
            package
        );
        _process.OutputDataReceived += (_, line) => _log.Writer.TryWrite(line.Data);
        _process.BeginOutputReadLine();
        _errors = _process.StandardError.ReadToEndAsync();
    }

    /// <summary>The time from starting the process to its first request.</summary>
    public Task<TimeSpan> FirstPoll => _firstPoll.Task;

    /// <summary>How Lambda answers the function's posts.</summary>
    public int PostStatus { get; set; } = 202;

    public Task<Answer> InvokeAsync(JsonNode received, double seconds = 900) =>
        InvokeAsync(received.ToJsonString(), seconds);

    public Task<Answer> InvokeAsync(string received, double seconds = 900)
    {
        _events.Writer.TryWrite(
            Reply.Of(200, received) with
            {
                Headers = new()
                {
                    ["Lambda-Runtime-Aws-Request-Id"] = $"request-{++_invocations}",
                    ["Lambda-Runtime-Deadline-Ms"] =
                        $"{DateTimeOffset.UtcNow.AddSeconds(seconds).ToUnixTimeMilliseconds()}",
                    ["Lambda-Runtime-Trace-Id"] = TraceId,
                },
            }
        );
        return NextAnswerAsync();
    }

    /// <summary>Invokes the function, requires that all went well, and returns its reply.</summary>
    public async Task<JsonNode> DeliverAsync(JsonNode received)
    {
        var answer = await InvokeAsync(received);
        Assert.True(answer.Succeeded, answer.Error);
        Assert.Empty(answer.FailedMessages);
        return answer.Post.Json;
    }

    public async Task<Answer> NextAnswerAsync()
    {
        var post = _posts.Reader.ReadAsync().AsTask();
        await Task.WhenAny(post, _errors).WaitAsync(Programs.Timeout);
        if (await Task.WhenAny(post, Task.Delay(1000)) != post)
            Assert.Fail($"bootstrap ended: {await _errors}");
        return new(await post);
    }

    public async Task<JsonNode> NextLogLineAsync() =>
        JsonNode.Parse(await _log.Reader.ReadAsync().AsTask().WaitAsync(Programs.Timeout));

    public async Task<int> ExitCodeAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Programs.Timeout);
        return _process.ExitCode;
    }

    public async ValueTask DisposeAsync()
    {
        _process.Kill();
        await _process.WaitForExitAsync();
        _process.Dispose();
        await _runtimeApi.DisposeAsync();
    }

    private async Task<Reply> RespondAsync(Request request, CancellationToken cancel)
    {
        _firstPoll.TrySetResult(Stopwatch.GetElapsedTime(_started));
        if (request is { Method: "GET", Target: "/2018-06-01/runtime/invocation/next" })
            return await _events.Reader.ReadAsync(cancel);
        var reply = Reply.Of(PostStatus, """{"status":"OK"}""");
        _posts.Writer.TryWrite(request);
        return reply;
    }
}
