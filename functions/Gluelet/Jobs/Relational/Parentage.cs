using Gluelet.Commits;
using Gluelet.Tables;

namespace Gluelet.Jobs.Relational;

/// <summary>One run of a job that has children.</summary>
/// <param name="Table">The parent.</param>
internal sealed record Parentage(
    Job Job,
    ITable Table,
    JobEnvironment Environment,
    RunTally Tally,
    Func<ChildWork, IConverter> ConverterOf
)
{
    public TableState State => Table.State;
}
