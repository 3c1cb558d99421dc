using Gluelet.Aws;
using Gluelet.Execution;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Lambda.Runtime;
using Gluelet.Storage;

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
        await loop.RunAsync(async () => (await StartAsync()).InvokeAsync);
        return 1;
    }

    private static Task<Function> StartAsync()
    {
        MemoryBudget budget = long.TryParse(Setting("AWS_LAMBDA_FUNCTION_MEMORY_SIZE"), out long megabytes)
            ? MemoryBudget.FromMegabytes(megabytes)
            : MemoryBudget.Default;
        budget.LimitHeap();
        TemporaryFolder.RemoveLeftovers();
        string package = StorePath.AsFolder(Setting("LAMBDA_TASK_ROOT") ?? AppContext.BaseDirectory);
        FunctionSettings settings = new(
            Setting("_HANDLER") ?? "",
            Setting(FunctionSettings.JobsVariable) ?? "jobs",
            package
        )
        {
            Name = Setting("AWS_LAMBDA_FUNCTION_NAME"),
        };
        return Function.StartAsync(
            settings,
            AwsEnvironment.Create(budget) with
            {
                UsualCatalog = Catalogs.CatalogKind.Glue,
            },
            Console.Out,
            CancellationToken.None
        );
    }

    private static string? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
