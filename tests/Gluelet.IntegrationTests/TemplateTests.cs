using System.Text.RegularExpressions;
using static Gluelet.IntegrationTests.Support.Template;

namespace Gluelet.IntegrationTests;

public sealed class TemplateTests
{
    private const string KmsKey = "arn:aws:kms:us-east-1:123456789012:key/";
    private const string Policy = "arn:aws:iam::123456789012:policy/company";
    private const string Governed =
        "ExistingRawBucket=my-raw ExistingLakeBucket=my-lake CreateDatabase=false JobsLocation=s3://my-jobs/live/ "
        + "SubnetIds=subnet-00000001,subnet-00000002 SecurityGroupIds=sg-00000001 LakeFormationGrants=database-and-bucket "
        + $"PermissionsBoundary={Policy} ExtraPolicyArns={Policy}1,{Policy}2 "
        + $"SendEncryptionHeader=true LakeBucketKeyArn={KmsKey}lake CatalogKeyArn={KmsKey}catalog";

    [Fact]
    public async Task Cfn_lint_finds_nothing()
    {
        var outcome = await Programs.RunAsync(
            Programs.Python,
            ["-c", "from cfnlint.runner import main; main()", "--region", "us-east-1", "--template", "template.yaml"],
            Settings
        );
        Assert.Equal((0, ""), (outcome.ExitCode, outcome.Output.Trim()));
    }

    [Theory]
    [InlineData("")]
    [InlineData("RawPrefixes=a/,b/ MaxConcurrency=5 CompactionSchedule=off LakeFormationGrants=database-and-bucket")]
    [InlineData("MaxConcurrency=5 StreamArn=" + StreamTests.Arn)]
    [InlineData(Governed)]
    public async Task Each_kind_of_account_gets_a_stack_that_lints(string parameters) =>
        AssertSound(await ExpandAsync(["--lint", .. parameters.Split(' ')]), parameters.Contains("StreamArn"));

    [Fact]
    public async Task A_governed_account_gets_what_it_asked_for_and_no_new_bucket_or_database()
    {
        var resources = await ExpandAsync(["--deployed", .. Governed.Split(' ')]);
        var grants = Grants(resources, "FunctionRole");

        Assert.Empty(OfType(resources, "AWS::S3::Bucket").Concat(OfType(resources, "AWS::Glue::Database")));
        Assert.All(OfType(resources, "AWS::IAM::Role"), role =>
            Assert.Equal(Policy, role.TextAt("PermissionsBoundary"))
        );
        Assert.Equal(
            [Policy + "1", Policy + "2"],
            resources.TextsAt("FunctionRole", "Properties", "ManagedPolicyArns")
        );
        Assert.All(OfType(resources, "AWS::Lambda::Function"), function =>
        {
            Assert.Equal(["subnet-00000001", "subnet-00000002"], function.TextsAt("VpcConfig", "SubnetIds"));
            Assert.Equal(KmsKey + "lake", function.TextAt("Environment", "Variables", "GLUELET_S3_ENCRYPTION"));
        });
        Assert.Equal(
            ["arn:aws:s3:::my-jobs", "arn:aws:s3:::my-jobs/live/*"],
            grants.First(grant => grant.Sid == "ReadJobs").Resources
        );
        Assert.Equal(3, grants.Count(grant => grant.Resources.Contains(KmsKey + "catalog")));
        Assert.Equal(3, OfType(resources, "AWS::LakeFormation::PrincipalPermissions").Count());
    }

    [Theory]
    [InlineData("")]
    [InlineData("my-bucket")]
    public async Task Prefixes_and_a_limit_apply_at_the_queue(string existingBucket)
    {
        var resources = await ExpandAsync(
            "--deployed",
            $"ExistingRawBucket={existingBucket}",
            "RawPrefixes=a/,b/c",
            "MaxConcurrency=5"
        );
        var ingest = resources.At("IngestFunction", "Properties");
        var pattern = JsonNode.Parse(resources.TextAt("DropRule", "Properties", "EventPattern"))["detail"];

        Assert.Equal([ingest.TextAt("Environment", "Variables", "RAW_BUCKET")], pattern.TextsAt("bucket", "name"));
        Assert.Equal(["a/", "b/c"], pattern.ItemsAt("object", "key").Select(key => key.TextAt("prefix")));
        Assert.Null(resources.At("RawBucket", "Properties", "NotificationConfiguration", "LambdaConfigurations"));
        Assert.Equal("5", resources.TextAt("DropBatches", "Properties", "ScalingConfig", "MaximumConcurrency"));
        Assert.Null(ingest["ReservedConcurrentExecutions"]);
    }

    /// <summary>CloudFormation replaces a resource whose logical id or name changes. These are release 0.1.0's.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("RawPrefixes=a/")]
    public async Task An_update_of_a_released_stack_replaces_no_bucket_or_database(string parameter)
    {
        const string StackId = "51af3dc0-da77-11e4-872e-1234567db123";
        var resources = await ExpandAsync("--deployed", parameter);

        Assert.Equal($"gluelet-raw-{StackId}", resources.TextAt("RawBucket", "Properties", "BucketName"));
        Assert.Equal($"gluelet-lake-{StackId}", resources.TextAt("LakeBucket", "Properties", "BucketName"));
        Assert.Equal("gluelet", resources.TextAt("Database", "Properties", "DatabaseInput", "Name"));
    }

    [Fact]
    public async Task A_new_bucket_notifies_the_function_itself()
    {
        var resources = await ExpandAsync();
        var notifications = resources["RawBucket"]
            .ItemsAt("Properties", "NotificationConfiguration", "LambdaConfigurations");
        Assert.Equal(
            [("s3:ObjectCreated:*", "IngestFunction"), ("s3:ObjectRestore:Completed", "IngestFunction")],
            notifications.Select(each => (each.TextAt("Event"), each.TextsAt("Function", "Fn::GetAtt")[0]))
        );
        Assert.Empty(OfType(resources, "AWS::Lambda::EventSourceMapping"));
        AssertSound(resources);
    }

    [Fact]
    public async Task An_existing_bucket_goes_through_EventBridge_and_a_queue()
    {
        var resources = await ExpandAsync(
            "ExistingRawBucket=my-bucket",
            "AlarmEmail=ops@example.com",
            "RawBucketKeyArn=arn:aws:kms:us-east-1:123456789012:key/1"
        );
        JsonNode batches = OfType(resources, "AWS::Lambda::EventSourceMapping").Single(),
            ingest = resources.At("IngestFunction", "Properties");

        Assert.Single(OfType(resources, "AWS::S3::Bucket"));
        Assert.Equal(
            ["my-bucket"],
            resources.TextsAt("DropRule", "Properties", "EventPattern", "detail", "bucket", "name")
        );
        Assert.Equal("my-bucket", ingest.TextAt("Environment", "Variables", "RAW_BUCKET"));
        Assert.Equal(["ReportBatchItemFailures"], batches.TextsAt("FunctionResponseTypes"));
        Assert.True(
            resources.NumberAt("DropQueue", "Properties", "VisibilityTimeout")
                >= 6 * ingest.NumberAt("Timeout") + batches.NumberAt("MaximumBatchingWindowInSeconds")
        );
        AssertSound(resources);
    }

    [Theory]
    [InlineData("")]
    [InlineData("my-bucket")]
    public async Task A_stream_turns_its_function_on(string existingBucket)
    {
        const string Arn = "arn:aws:kinesis:us-east-1:123456789012:stream/orders";
        var resources = await ExpandAsync(
            $"StreamArn={Arn}",
            $"ExistingRawBucket={existingBucket}",
            "StreamKeyArn=arn:aws:kms:us-east-1:123456789012:key/2"
        );
        var batches = resources.At("StreamBatches", "Properties");
        var statements = resources
            .ItemsAt("FunctionRole", "Properties", "Policies")
            .Single()
            .ItemsAt("PolicyDocument", "Statement");

        Assert.Equal("stream", resources.TextAt(batches.TextAt("FunctionName", "Ref"), "Properties", "Handler"));
        Assert.Equal(
            (Arn, 1, "TRIM_HORIZON"),
            (
                batches.TextAt("EventSourceArn"),
                batches.NumberAt("ParallelizationFactor"),
                batches.TextAt("StartingPosition")
            )
        );
        Assert.Equal(["ReportBatchItemFailures"], batches.TextsAt("FunctionResponseTypes"));
        Assert.Equal(
            ["FailedBatches", "Arn"],
            batches.TextsAt("DestinationConfig", "OnFailure", "Destination", "Fn::GetAtt")
        );
        Assert.Equal(
            Arn,
            statements.Single(statement => statement["Action"].ToJsonString().Contains("kinesis:")).TextAt("Resource")
        );
        Assert.EndsWith(
            "key/2",
            statements.Single(statement => statement.TextAt("Action") == "kms:Decrypt").TextAt("Resource")
        );
        Assert.Equal(
            ["FailureQueue", "Arn"],
            resources.ItemsAt("FailedBatchesRule", "Properties", "Targets").Single().TextsAt("Arn", "Fn::GetAtt")
        );
        Assert.Contains(OfType(resources, "AWS::CloudWatch::Alarm"), alarm =>
            alarm.TextAt("MetricName") == "IteratorAge"
        );
        AssertSound(resources, readsStream: true);
    }

    [Fact]
    public async Task Keys_processor_and_storage_follow_their_parameters_and_any_stack_name_will_do()
    {
        const string Key = "arn:aws:kms:us-east-1:123456789012:key/3";
        var resources = await ExpandAsync(
            "--deployed",
            $"LakeBucketKeyArn={Key}",
            "Architecture=arm64",
            "TemporaryStorage=9000"
        );
        var encryption = resources
            .ItemsAt("LakeBucket", "Properties", "BucketEncryption", "ServerSideEncryptionConfiguration")
            .Single();

        Assert.Equal(
            (true, Key),
            ((bool)encryption["BucketKeyEnabled"], encryption.TextAt("ServerSideEncryptionByDefault", "KMSMasterKeyID"))
        );
        Assert.Equal(
            ["kms:Decrypt", "kms:GenerateDataKey"],
            Grants(resources, "FunctionRole").Where(grant => grant.Covers(Key)).Select(grant => grant.Action)
        );
        Assert.All(OfType(resources, "AWS::Lambda::Function"), function =>
            Assert.Equal(
                ("arm64", "9000"),
                (function.TextsAt("Architectures").Single(), function.At("EphemeralStorage", "Size").ToString())
            )
        );
        Assert.All(OfType(resources, "AWS::S3::Bucket"), bucket =>
            Assert.Matches("^[a-z0-9-]{3,63}$", bucket.TextAt("BucketName"))
        );
        Assert.Equal(
            resources.TextAt("RawBucket", "Properties", "BucketName"),
            resources.TextAt("IngestFunction", "Properties", "Environment", "Variables", "RAW_BUCKET")
        );
        Assert.Null(resources.At("Backfill", "Properties", "StateMachineName"));
    }

    [Fact]
    public async Task The_state_machine_may_do_what_its_definition_does()
    {
        var resources = await ExpandAsync("--deployed");
        var values = resources.At("Backfill", "Properties", "DefinitionSubstitutions").AsObject();
        var definition = File.ReadAllText(Programs.Root + "infra/backfill.asl.json");
        var grants = Grants(resources, "BackfillRole");

        Assert.Equal(
            values.Select(value => value.Key).Order(),
            Regex.Matches(definition, @"\$\{(\w+)}").Select(name => name.Groups[1].Value).Distinct().Order()
        );
        Assert.Equal(
            ["s3:listObjectsV2", "lambda:invoke", "sqs:sendMessage"],
            Regex.Matches(definition, @"states:::([\w:]+)").Select(call => call.Groups[1].Value)
        );
        Need[] needs =
        [
            new("s3:ListBucket", $"arn:aws:s3:::{values["RawBucket"]}"),
            new("lambda:InvokeFunction", $"{values["BackfillFunction"]}"),
            new("sqs:SendMessage", $"{values["FailureQueue"]}.Arn"),
            new("states:StartExecution", "Backfill"),
            new("states:DescribeExecution", "arn:aws:states:us-east-1:123456789012:execution:Backfill.Name/map:batch"),
            new("states:StopExecution", "arn:aws:states:us-east-1:123456789012:execution:Backfill.Name/map:batch"),
        ];
        Assert.Equal(needs, grants.Select(grant => needs.SingleOrDefault(grant.Allows)));
    }

    [Theory]
    [InlineData("")]
    [InlineData("arn:aws:kinesis:us-east-1:123456789012:stream/orders")]
    public async Task The_dashboard_shows_every_function(string stream)
    {
        var resources = await ExpandAsync("--deployed", $"StreamArn={stream}");
        var metrics = JsonNode
            .Parse(resources.TextAt("Dashboard", "Properties", "DashboardBody"))
            .ItemsAt("widgets")
            .SelectMany(widget => widget.ItemsAt("properties", "metrics"))
            .ToList();
        var searches = metrics
            .Where(metric => metric[0] is JsonObject)
            .Select(metric =>
                Regex.Match(metric[0].TextAt("expression"), """'{(.+)} MetricName="(\w+)" \((.+)\)',""").Groups
            )
            .ToList();
        var functions = resources
            .Where(resource => resource.Value.TextAt("Type") == "AWS::Lambda::Function")
            .Select(function => $"\"{function.Key}\"")
            .Order();

        Assert.Equal(
            ["bytes", "corrupt", "duration", "objects", "rescued", "rows"],
            searches.Where(search => search[1].Value == "Gluelet,function").Select(search => search[2].Value).Order()
        );
        Assert.Equal(
            ["Errors", "Throttles", "Duration"],
            searches.Where(search => search[1].Value == "AWS/Lambda,FunctionName").Select(search => search[2].Value)
        );
        Assert.All(searches, search => Assert.Equal(functions, search[3].Value.Split(" OR ").Order()));
        Assert.Contains(metrics, metric => metric.ToJsonString().Contains("FailureQueue.QueueName"));
    }

    private static void AssertSound(JsonObject resources, bool readsStream = false)
    {
        Assert.Equal(
            ["backfill", "compact", "ingest", "schedule"],
            OfType(resources, "AWS::Lambda::Function")
                .Select(function => function.TextAt("Handler"))
                .Where(handler => !readsStream || handler != "stream")
                .Order()
        );
        Assert.Equal(readsStream, resources.ToJsonString().Contains("kinesis:"));
        Assert.Equal(
            3,
            OfType(resources, "AWS::Lambda::EventInvokeConfig")
                .Count(config => config.At("DestinationConfig").ToJsonString().Contains("FailureQueue"))
        );
        Assert.All(OfType(resources, "AWS::Lambda::Permission"), permission =>
            Assert.NotNull(permission["SourceAccount"] ?? permission["SourceArn"])
        );
        Assert.All(OfType(resources, "AWS::SQS::Queue"), queue => Assert.True((bool)queue["SqsManagedSseEnabled"]));
        Assert.All(OfType(resources, "AWS::S3::Bucket"), bucket =>
        {
            Assert.NotNull(bucket["BucketEncryption"]);
            Assert.Equal(4, bucket["PublicAccessBlockConfiguration"].AsObject().Count(block => (bool)block.Value));
        });
        Assert.All(
            OfType(resources, "AWS::IAM::Role")
                .SelectMany(role => role.ItemsAt("Policies"))
                .SelectMany(policy => policy.ItemsAt("PolicyDocument", "Statement")),
            statement =>
            {
                Assert.DoesNotContain("*", statement["Action"].ToJsonString());
                Assert.Equal(
                    statement.TextAt("Sid") == "JoinVpc",
                    statement["Resource"].ToJsonString().Contains("\"*\"")
                );
            }
        );

        // Whatever needs only what exists can be created. A cycle, or a reference to a resource of the other mode, is
        // left over.
        var parameters = Regex.Matches(
            File.ReadAllText(Programs.Root + "template.yaml"),
            @"^  (\w+):\n    Type: (?:String|Number|CommaDelimitedList)",
            RegexOptions.Multiline
        );
        HashSet<string> existing = [.. parameters.Select(parameter => parameter.Groups[1].Value)];
        for (var round = 0; round < resources.Count; round++)
            existing.UnionWith([
                .. resources
                    .Where(resource => Needs(resource.Value).All(existing.Contains))
                    .Select(resource => resource.Key),
            ]);
        Assert.Empty(resources.Select(resource => resource.Key).Except(existing));
    }

    private static IEnumerable<string> Needs(JsonNode resource) =>
        Regex
            .Matches(resource.ToJsonString(), """(?:"Ref":"|"Fn::GetAtt":\["|\$\{)(\w+)["}.]""")
            .Select(match => match.Groups[1].Value)
            .Where(name => !Regex.IsMatch(resource.ToJsonString(), $"[{{,]\"{name}\":"))
            .Concat(resource.TextsAt("DependsOn"));
}
