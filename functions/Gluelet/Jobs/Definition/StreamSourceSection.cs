using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Sources.Kinesis;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads a source that is a Kinesis stream.</summary>
internal static class StreamSourceSection
{
    public static OptionGroup InConnection { get; } =
        new OptionGroup()
            .With(GroupingOptions.FailsFastOption)
            .Checking(group => group.OneOf("classification", FileFormats.Json.Name))
            .WithoutEffect(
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

    private static readonly Option<KinesisStream?> s_arn = InConnection.Parsed("streamARN", ParseArn);
    private static readonly Option<string?> s_name = InConnection.NonEmptyText("streamName");
    private static readonly OptionGroup s_inFormatOptions = new OptionGroup(JsonOptions.Declared).With(
        GroupingOptions.FailsFastOption
    );

    public static Source Parse(OptionSet section, SourceContext context)
    {
        section.Get(SourceSection.Format, format => OptionValue.OneOf(format.Name, FileFormats.Json.Name));
        OptionSet connection = section.RequireSection(GlueArguments.Connection).Accept(InConnection);
        OptionSet formatOptions = section.Section(GlueArguments.FormatOptions).Accept(s_inFormatOptions);
        context.RefuseMisplacedBadRecords(formatOptions, selection: null);
        JsonFormat json = new(JsonOptions.From(formatOptions, context.BaseFolder));
        json = context.Simplification?.Instruct(json) ?? json;
        return GroupingOptions.Around(new KinesisSource(StreamOf(connection), json), connection.And(formatOptions));
    }

    private static KinesisStream StreamOf(OptionSet connection)
    {
        KinesisStream? byArn = connection.Get(s_arn);
        if (connection.Get(s_name) is not string name)
            return byArn ?? throw connection.Missing(s_arn);
        if (byArn is null ? name.Contains('/') : byArn.Name != name)
            throw connection.Wrong(
                s_name,
                "expected the stream's name alone, and the same as in streamARN if both are given"
            );
        return byArn ?? new(name, null);
    }

    private static KinesisStream ParseArn(string text) =>
        KinesisStream.FromArn(text) ?? throw OptionValue.Expected("arn:aws:kinesis:REGION:ACCOUNT:stream/NAME", text);
}
