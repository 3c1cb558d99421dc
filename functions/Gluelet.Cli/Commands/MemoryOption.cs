using System.CommandLine;
using Gluelet.Execution;

namespace Gluelet.Cli.Commands;

internal sealed class MemoryOption : Option<MemoryBudget?>
{
    private const int MaxMegabytes = 1 << 20;

    public MemoryOption()
        : base("--memory")
    {
        Description = "The most memory to use, in megabytes";
        HelpName = "MB";
        CustomParser = given =>
        {
            if (
                int.TryParse(given.Tokens[0].Value, out int megabytes)
                && megabytes is >= MemoryBudget.MinMegabytes and <= MaxMegabytes
            )
                return MemoryBudget.FromMegabytes(megabytes);
            given.AddError(
                $"--memory: expected megabytes from {MemoryBudget.MinMegabytes} to {MaxMegabytes:N0}, "
                    + $"found '{given.Tokens[0].Value}'"
            );
            return null;
        };
    }
}
