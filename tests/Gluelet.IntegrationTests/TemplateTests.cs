using System.Text.RegularExpressions;

namespace Gluelet.IntegrationTests;

public sealed class TemplateTests
{
    private static readonly Dictionary<string, string> s_settings = new() { ["AWS_DEFAULT_REGION"] = "us-east-1", ["SAM_CLI_TELEMETRY"] = "0" };

    [Fact]
    public async Task Cfn_lint_finds_nothing()
    {
        var outcome = await Programs.RunAsync(Programs.Python, ["-c", "from cfnlint.runner import main; main()", "--region", "us-east-1", "--template", "template.yaml"], s_settings);
        Assert.Equal((0, ""), (outcome.ExitCode, outcome.Output.Trim()));
    }

    [Fact]
    public async Task A_new_bucket_notifies_the_function_itself()
    {
        var resources = await ExpandAsync();
        var notification = resources["RawBucket"].ItemsAt("Properties", "NotificationConfiguration", "LambdaConfigurations").Single();
        Assert.Equal(("s3:ObjectCreated:*", "IngestFunction"), (notification.TextAt("Event"), notification.TextsAt("Function", "Fn::GetAtt")[0]));
        Assert.Empty(OfType(resources, "AWS::Lambda::EventSourceMapping"));
        AssertSound(resources);
    }

    [Fact]
    public async Task An_existing_bucket_goes_through_EventBridge_and_a_queue()
    {
        var resources = await ExpandAsync("ExistingRawBucket=my-bucket", "AlarmEmail=ops@example.com", "RawBucketKeyArn=arn:aws:kms:us-east-1:123456789012:key/1");
        JsonNode batches = OfType(resources, "AWS::Lambda::EventSourceMapping").Single(), ingest = resources.At("IngestFunction", "Properties");

        Assert.Single(OfType(resources, "AWS::S3::Bucket"));
        Assert.Equal(["my-bucket"], resources.TextsAt("DropRule", "Properties", "EventPattern", "detail", "bucket", "name"));
        Assert.Equal("my-bucket", ingest.TextAt("Environment", "Variables", "RAW_BUCKET"));
        Assert.Equal(["ReportBatchItemFailures"], batches.TextsAt("FunctionResponseTypes"));
        Assert.True(resources.NumberAt("DropQueue", "Properties", "VisibilityTimeout") >= 6 * ingest.NumberAt("Timeout") + batches.NumberAt("MaximumBatchingWindowInSeconds"));
        AssertSound(resources);
    }

    [Theory]
    [InlineData("")]
    [InlineData("my-bucket")]
    public async Task A_stream_turns_its_function_on(string existingBucket)
    {
        const string Arn = "arn:aws:kinesis:us-east-1:123456789012:stream/orders";
        var resources = await ExpandAsync($"StreamArn={Arn}", $"ExistingRawBucket={existingBucket}", "StreamKeyArn=arn:aws:kms:us-east-1:123456789012:key/2");
        var batches = resources.At("StreamBatches", "Properties");
        var statements = resources.ItemsAt("FunctionRole", "Properties", "Policies").Single().ItemsAt("PolicyDocument", "Statement");

        Assert.Equal("stream", resources.TextAt(batches.TextAt("FunctionName", "Ref"), "Properties", "Handler"));
        Assert.Equal((Arn, 1, "TRIM_HORIZON"), (batches.TextAt("EventSourceArn"), batches.NumberAt("ParallelizationFactor"), batches.TextAt("StartingPosition")));
        Assert.Equal(["ReportBatchItemFailures"], batches.TextsAt("FunctionResponseTypes"));
        Assert.Equal(["FailureQueue", "Arn"], batches.TextsAt("DestinationConfig", "OnFailure", "Destination", "Fn::GetAtt"));
        Assert.Equal(Arn, statements.Single(statement => statement["Action"].ToJsonString().Contains("kinesis:")).TextAt("Resource"));
        Assert.EndsWith("key/2", statements.Single(statement => statement.TextAt("Action") == "kms:Decrypt").TextAt("Resource"));
        AssertSound(resources, readsStream: true);
    }

    private static void AssertSound(JsonObject resources, bool readsStream = false)
    {
        Assert.Equal(["backfill", "compact", "ingest", "schedule"], OfType(resources, "AWS::Lambda::Function").Select(function => function.TextAt("Handler")).Where(handler => !readsStream || handler != "stream").Order());
        Assert.Equal(readsStream, resources.ToJsonString().Contains("kinesis:"));
        Assert.Equal(3, OfType(resources, "AWS::Lambda::EventInvokeConfig").Count(config => config.At("DestinationConfig").ToJsonString().Contains("FailureQueue")));
        Assert.All(OfType(resources, "AWS::Lambda::Permission"), permission => Assert.NotNull(permission["SourceAccount"] ?? permission["SourceArn"]));
        Assert.All(OfType(resources, "AWS::SQS::Queue"), queue => Assert.True((bool)queue["SqsManagedSseEnabled"]));
        Assert.All(OfType(resources, "AWS::S3::Bucket"), bucket =>
        {
            Assert.NotNull(bucket["BucketEncryption"]);
            Assert.Equal(4, bucket["PublicAccessBlockConfiguration"].AsObject().Count(block => (bool)block.Value));
        });
        Assert.All(OfType(resources, "AWS::IAM::Role").SelectMany(role => role.ItemsAt("Policies")).SelectMany(policy => policy.ItemsAt("PolicyDocument", "Statement")), statement =>
        {
            Assert.DoesNotContain("*", statement["Action"].ToJsonString());
            Assert.DoesNotContain("\"*\"", statement["Resource"].ToJsonString());
        });

        // Whatever needs only what exists can be created. A cycle, or a reference to a resource of the other mode, is left over.
        var parameters = Regex.Matches(File.ReadAllText(Programs.Root + "template.yaml"), @"^  (\w+):\n    Type: (?:String|Number)", RegexOptions.Multiline);
        HashSet<string> existing = [.. parameters.Select(parameter => parameter.Groups[1].Value)];
        for (var round = 0; round < resources.Count; round++)
            existing.UnionWith([.. resources.Where(resource => Needs(resource.Value).All(existing.Contains)).Select(resource => resource.Key)]);
        Assert.Empty(resources.Select(resource => resource.Key).Except(existing));
    }

    private static IEnumerable<string> Needs(JsonNode resource) =>
        Regex.Matches(resource.ToJsonString(), """(?:"Ref":"|"Fn::GetAtt":\["|\$\{)(\w+)["}.]""").Select(match => match.Groups[1].Value).Concat(resource.TextsAt("DependsOn"));

    private static IEnumerable<JsonNode> OfType(JsonObject resources, string type) =>
        resources.Where(resource => resource.Value.TextAt("Type") == type).Select(resource => resource.Value["Properties"]);

    private static async Task<JsonObject> ExpandAsync(params string[] parameters)
    {
        var outcome = await Programs.RunAsync(Programs.Python, ["tests/Gluelet.IntegrationTests/expand_template.py", .. parameters], s_settings);
        Assert.True(outcome.ExitCode == 0, outcome.Errors);
        return JsonText.ParseObject(outcome.Output);
    }
}
