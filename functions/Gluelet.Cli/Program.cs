using System.Runtime.InteropServices;
using Gluelet.Execution;
using Gluelet.Tables;

namespace Gluelet.Cli;

internal static class Program
{
    private static async Task<int> Main(string[] args)
    {
        using CancellationTokenSource interrupted = new();
        using PosixSignalRegistration onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
        using PosixSignalRegistration onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
        Shell shell = new(Console.Out, Console.Error, CreateEnvironment)
        {
            IsTerminal = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb",
        };
        return await CommandLine.RunAsync(args, shell, interrupted.Token);

        // A second signal ends the process at once.
        void Interrupt(PosixSignalContext signal)
        {
            signal.Cancel = !interrupted.IsCancellationRequested;
            _ = interrupted.CancelAsync();
        }
    }

    private static JobEnvironment CreateEnvironment(MemoryBudget? limit)
    {
        limit?.LimitHeap();
        return new Engine().WithSql().WithDatabases().WithAws().Environment with
        {
            Budget = limit ?? MemoryBudget.Default,
        };
    }
}
