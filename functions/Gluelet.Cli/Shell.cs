using Gluelet.Execution;
using Gluelet.Tables;

namespace Gluelet.Cli;

/// <summary>All that a command sees of its process.</summary>
/// <param name="CreateEnvironment">Takes the limit given with <c>--memory</c>, if any.</param>
internal sealed record Shell(TextWriter Output, TextWriter Error, Func<MemoryBudget?, JobEnvironment> CreateEnvironment)
{
    /// <summary>Whether a person sees <see cref="Error"/>.</summary>
    public bool IsTerminal { get; init; }

    public Func<Stream> OpenInput { get; init; } = Console.OpenStandardInput;

    /// <summary>
    /// Printable's escapes are also JSON's, and one line of JSON has unsafe characters only inside its strings, so it
    /// stays valid.
    /// </summary>
    public void Print(params IEnumerable<string> lines)
    {
        foreach (string line in lines)
            Output.WriteLine(Printable.Escape(line));
    }

    public void ShowWarning(string message) => Error.WriteLine($"warning: {Printable.Escape(message)}");

    public void ShowError(string message) => Error.WriteLine($"error: {Printable.Escape(message)}");

    public async Task<int> GuardAsync(Func<Task<int>> action, CancellationToken cancel)
    {
        try
        {
            return await action();
        }
        catch (Exception thrown)
        {
            return Explain(thrown, cancel);
        }
    }

    /// <summary>Turns an exception into a message and an exit code. Only a fault of our own shows its stack.</summary>
    public int Explain(Exception thrown, CancellationToken cancel)
    {
        Exception failure = thrown is AggregateException or TypeInitializationException
            ? thrown.GetBaseException()
            : thrown;
        string explanation = failure switch
        {
            OperationCanceledException when cancel.IsCancellationRequested =>
                "interrupted. What was committed stays, and nothing else is visible in the table",
            OutOfMemoryException =>
                "out of memory. Allow more with --memory MB, or give less than the machine has free",
            GlueletException or IOException or UnauthorizedAccessException => failure.Message,
            _ => $"a fault in Gluelet itself. Please report it with these lines:\n{thrown}",
        };
        foreach (string line in explanation.Split([Environment.NewLine, "\n"], StringSplitOptions.None))
            ShowError(line);
        return failure is InvalidJobException ? ExitCode.WrongCall : ExitCode.Failed;
    }
}
