using System.Diagnostics;
using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Sources.Memory;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Benchmarks;

/// <summary>From bytes in memory to Arrow batches, with inference, on one thread.</summary>
internal static class Readers
{
    private const int Rounds = 5;

    public static async Task CompareAsync()
    {
        // The native programs use 256 bits even where 512 are to be had.
        var width = TextIndex.Widest == VectorWidth.Bits512 ? VectorWidth.Bits256 : TextIndex.Widest;
        Console.WriteLine("| Workload | SIMD reader | Standard reader | Ratio |\n|---|---|---|---|");
        foreach (var name in new[] { "flat", "nested", "wide", "multibyte" })
        {
            LocalStore store = new();
            BytesSplit source = new(name, await File.ReadAllBytesAsync(Workloads.PathOf(name)));
            double Seconds(VectorWidth? vectors)
            {
                var clock = Stopwatch.StartNew();
                var result = new JsonFormat(new() { Vectors = vectors }).Read(
                    new(store, [source], MemoryBudget.FromMegabytes(MemoryBudget.MinMegabytes), default),
                    new Nowhere()
                );
                return result.Counts.Rows > 0
                    ? clock.Elapsed.TotalSeconds
                    : throw new InvalidOperationException($"{name} gave no rows");
            }

            var rounds = Enumerable
                .Range(0, Rounds)
                .Select(_ => (Vector: Seconds(width), Standard: Seconds(null)))
                .ToList();
            double vector = rounds.Min(round => round.Vector),
                standard = rounds.Min(round => round.Standard);
            Console.WriteLine(
                $"| {name} | {source.Size / vector / 1e6:0} MB/s | {source.Size / standard / 1e6:0} MB/s | "
                    + $"{standard / vector:0.0}x |"
            );
        }
    }

    private sealed class Nowhere : EncodedRows, IRowSink, IRowEncoder
    {
        public IRowEncoder CreateEncoder() => this;

        public EncodedRows Encode(Batch batch) => this;

        public bool TrySetSchema(StructType schema) => true;

        public void Append(EncodedRows rows) { }

        public void Reset() { }
    }
}
