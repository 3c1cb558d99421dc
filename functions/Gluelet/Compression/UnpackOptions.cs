using System.Text;
using Gluelet.Execution;

namespace Gluelet.Compression;

/// <summary>What unpacking one object may use.</summary>
internal sealed record UnpackOptions
{
    public const int DefaultMaxEntries = 100_000;

    public int Threads { get; init; } = 1;

    /// <summary>For dictionaries, blocks and zip directories together.</summary>
    public long MemoryBytes { get; init; } = 32 * MemoryBudget.Megabyte;

    public int MaxEntries { get; init; } = DefaultMaxEntries;

    /// <summary>The encoding that the job declares, which helps to tell text from an archive.</summary>
    public Encoding? Encoding { get; init; }

    public static UnpackOptions For(MemoryBudget budget, int maxEntries, Encoding? encoding) =>
        new()
        {
            Threads = budget.Workers,
            MemoryBytes = Math.Min(budget.Bytes / 8, 1024 * MemoryBudget.Megabyte),
            MaxEntries = maxEntries,
            Encoding = encoding,
        };
}
