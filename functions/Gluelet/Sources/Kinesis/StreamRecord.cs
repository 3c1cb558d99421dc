using System.Numerics;
using Gluelet.Storage;

namespace Gluelet.Sources.Kinesis;

/// <param name="Data">As the producer put it.</param>
internal sealed record StreamRecord(BigInteger Sequence, byte[] Data)
    : Split($"{Sequence}", Version: "", Data.Length, Modified: default)
{
    public override Task<Stream> OpenAsync(IObjectStore store, long readAheadBytes, CancellationToken cancel) =>
        Task.FromResult<Stream>(new MemoryStream(Data, writable: false));
}

/// <summary>Records of one shard, each once and in the order of their numbers.</summary>
/// <param name="Stream">The stream's ARN.</param>
internal sealed record ShardBatch(string Stream, string Shard, IReadOnlyList<StreamRecord> Records)
{
    /// <summary>Keys the shard's chain. It is part of the stored format.</summary>
    public string Path => $"{Stream}/{Shard}";

    public string NameOf(IReadOnlyList<StreamRecord> some) =>
        $"{Path}/{some[0].Sequence}{(some.Count == 1 ? "" : $"-{some[^1].Sequence}")}";
}
