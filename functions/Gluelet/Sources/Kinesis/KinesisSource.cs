using System.Text.RegularExpressions;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Sources.Kinesis;

/// <summary>A Kinesis stream. Its records come only in events, so a run of its job just repairs the table.</summary>
internal sealed record KinesisSource(KinesisStream Stream, ISourceFormat Format) : ISource
{
    public Task<IReadOnlyList<Split>> ListAsync(IObjectStore store, CancellationToken cancel) =>
        Task.FromResult<IReadOnlyList<Split>>([]);
}

/// <param name="Arn">Null for a stream of this name in any account and region.</param>
internal sealed partial record KinesisStream(string Name, string? Arn)
{
    /// <summary>Takes a consumer's ARN for that of its stream. Null if the text is neither.</summary>
    public static KinesisStream? FromArn(string text) =>
        ArnPattern().Match(text) is { Success: true } arn ? new(arn.Groups[2].Value, arn.Groups[1].Value) : null;

    public bool Names(string streamArn) => Arn is null ? FromArn(streamArn)?.Name == Name : Arn == streamArn;

    [GeneratedRegex("^(arn:[^:]+:kinesis:[^:]*:[^:]*:stream/([^/]+))(/consumer/.+)?$")]
    private static partial Regex ArnPattern();
}
