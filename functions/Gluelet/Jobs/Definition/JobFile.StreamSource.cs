using Gluelet.Formats.Json;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Kinesis;

namespace Gluelet.Jobs.Definition;

internal static partial class JobFile
{
    private static Source ParseStreamSource(OptionSet section, string baseFolder, string? targetFolder)
    {
        if (targetFolder is null)
            throw section.Wrong("connection_type", "only a job that the stream function runs can read Kinesis");
        section.Text("transformation_ctx");
        OptionSet connection = RequiredSection(section, "connection_options"),
            formatOptions = section.Section("format_options");
        section.Choice("format", true, ("json", true));
        section.RejectUnknown();

        KinesisStream? named = connection.Parsed("streamARN", text =>
            KinesisStream.FromArn(text)
            ?? throw new FormatException(
                $"expected arn:aws:kinesis:REGION:ACCOUNT:stream/NAME, found '{Printable.Excerpt(text)}'"
            )
        );
        string? name = connection.NonEmptyText("streamName");
        if (name is not null && (named is null ? name.Contains('/') : named.Name != name))
            throw connection.Wrong(
                "streamName",
                "expected the stream's name alone, and the same as in streamARN if both are given"
            );
        KinesisStream stream = named ?? new(name ?? throw connection.Missing("streamARN"), null);
        connection.Choice("classification", true, ("json", true));
        connection.WithoutEffect(
            "startingPosition",
            "inferSchema",
            "endpointUrl",
            "failOnDataLoss",
            "awsSTSRoleARN",
            "awsSTSSessionName",
            "maxFetchTimeInMs",
            "maxFetchRecordsPerShard",
            "maxRecordPerRead",
            "addIdleTimeBetweenReads",
            "idleTimeBetweenReadsInMs",
            "describeShardInterval",
            "numRetries",
            "retryIntervalMs",
            "maxRetryIntervalMs",
            "avoidEmptyBatches",
            "emitConsumerLagMetrics",
            "fanoutConsumerARN"
        );

        RefuseMisplacedBadRecords(formatOptions, selection: null, baseFolder, targetFolder);
        JsonOptions json = JsonOptions.From(formatOptions, baseFolder);
        Source source = new(new KinesisSource(stream, new JsonFormat(json)))
        {
            FailsFast = Giving("isFailFast", [connection, formatOptions]).Flag("isFailFast") ?? false,
        };
        connection.RejectUnknown();
        formatOptions.RejectUnknown();
        return source;
    }
}
