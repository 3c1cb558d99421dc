using System.Text.RegularExpressions;
using Gluelet.Jobs;
using Gluelet.Storage;

namespace Gluelet.Sources.Kinesis;

/// <summary>A Kinesis stream as a source. It has no objects, so a run of its job only repairs the table.</summary>
/// <param name="Arn">Null for a stream of this name in any account and region.</param>
internal sealed partial record StreamSelection(string Name, string? Arn) : ISourceSelection
{
    public bool UsesMoreThanPath => false;

    /// <summary>Takes a consumer's ARN for that of its stream. Null if the text is neither.</summary>
    public static StreamSelection? FromArn(string text) =>
        ArnPattern().Match(text) is { Success: true } arn ? new(arn.Groups[2].Value, arn.Groups[1].Value) : null;

    public bool Names(string streamArn) => Arn is null ? FromArn(streamArn)?.Name == Name : Arn == streamArn;

    public Task<IReadOnlyList<StoredObject>> ListAsync(IObjectStore store, CancellationToken cancel) =>
        Task.FromResult<IReadOnlyList<StoredObject>>([]);

    public bool Covers(StoredObject candidate) => false;

    [GeneratedRegex("^(arn:[^:]+:kinesis:[^:]*:[^:]*:stream/([^/]+))(/consumer/.+)?$")]
    private static partial Regex ArnPattern();
}
