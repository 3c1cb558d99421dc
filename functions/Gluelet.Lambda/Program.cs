using Gluelet.Aws.Handlers;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Lambda.Runtime;

namespace Gluelet.Lambda;

/// <summary>Lambda's <c>bootstrap</c>. It serves every function, chosen by <c>_HANDLER</c>.</summary>
internal static class Program
{
    private static async Task<int> Main(string[] args)
    {
        if (args is ["--version"])
        {
            Console.WriteLine(typeof(Program).Assembly.GetName().Version!.ToString(3));
            Console.WriteLine(TextIndex.Description);
            return 0;
        }

        if (Setting("AWS_LAMBDA_RUNTIME_API") is not string address)
        {
            Console.Error.WriteLine(
                "bootstrap runs inside AWS Lambda: AWS_LAMBDA_RUNTIME_API is not set. "
                    + "To run a handler here, use `gluelet invoke`."
            );
            return 2;
        }

        using RuntimeLoop loop = new(address);
        await loop.RunAsync(StartAsync);
        return 1;
    }

    private static async Task<InvocationHandler> StartAsync()
    {
        string handlerName = Setting("_HANDLER") ?? "";
        string functionName = Setting("AWS_LAMBDA_FUNCTION_NAME") ?? handlerName;
        try
        {
            HandlerKind handler = HandlerKinds.Parse(handlerName);
            JobHost host = await CreateEngine().LoadJobsAsync(JobsPath());
            return async invocation =>
            {
                using MemoryStream received = new(invocation.Event);
                InvocationResult result = await host.HandleAsync(handler, received, invocation.Deadline);
                Console.WriteLine(result.ToLogLine(functionName, invocation.RequestId));
                return result.ToReply();
            };
        }
        catch (Exception fault)
        {
            InvocationReport report = new();
            report.EndWith(fault);
            if (fault is InvalidJobException)
                report.AddWrongJob(fault.Message);
            Console.WriteLine(report.ToLogLine(functionName, requestId: "init"));
            throw;
        }
    }

    private static Engine CreateEngine()
    {
        int? megabytes = int.TryParse(Setting("AWS_LAMBDA_FUNCTION_MEMORY_SIZE"), out int size) ? size : null;
        Engine engine = new Engine(new EngineOptions { MemoryMegabytes = megabytes })
            .WithSql()
            .WithDatabases()
            .WithAws();
        engine.Environment.Budget.LimitHeap();
        TemporaryFolder.RemoveLeftovers();
        return engine;
    }

    private static string JobsPath()
    {
        string path = Setting(JobHost.JobsVariable) ?? "jobs";
        return path.Contains("://")
            ? path
            : Path.Combine(Setting("LAMBDA_TASK_ROOT") ?? AppContext.BaseDirectory, path);
    }

    private static string? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
