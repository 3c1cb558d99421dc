namespace Gluelet.IntegrationTests;

/// <summary>Holds the functions' role against the requests that they make, both ways.</summary>
public sealed class PolicyTests(Emulators emulators) : CloudTest(emulators)
{
    private const string OnePartition = "Glue may authorise a batch by the action on one partition";
    private const string LambdaItself = "Lambda stores a batch that it gave up with the function's role";

    private static readonly Dictionary<string, string> s_reasonsForUnusedGrants = new()
    {
        ["KeepCatalog glue:CreatePartition"] = OnePartition,
        ["KeepCatalog glue:UpdatePartition"] = OnePartition,
        ["KeepCatalog glue:DeletePartition"] = OnePartition,
        ["KeepFailedBatches s3:ListBucket"] = LambdaItself,
        ["KeepFailedBatches s3:PutObject"] = LambdaItself,
    };

    [Fact]
    public async Task The_role_allows_every_request_and_grants_nothing_else_without_a_reason()
    {
        // The stack creates the database, so the functions need not.
        await Aws.CallGlueAsync(
            "CreateDatabase",
            new JsonObject
            {
                ["DatabaseInput"] = new JsonObject { ["Name"] = Database, ["LocationUri"] = $"s3://{Lake}/db" },
            }
        );
        await KeepVersionsAsync();
        await AppendGrowAndCompactAsync(Job());
        await ReadATableIntoAManagedOneAsync();
        await OverwriteAsync(JobOn("latest"));
        await AppendGrowAndCompactAsync(AsDelta(JobOn("lakehouse")));
        await OverwriteAsync(AsDelta(JobOn("replaced")));
        await AbortAndFinishAnUploadAsync();
        var streamed = Job("streamed");
        streamed["source"] = new JsonObject
        {
            ["connection_type"] = "kinesis",
            ["connection_options"] = new JsonObject { ["streamARN"] = StreamTests.Arn },
        };
        await Start("stream", streamed).DeliverAsync(StreamTests.Batch(0, 4));

        foreach (var existingBucket in new[] { "", "my-bucket" })
        {
            var resources = await Template.ExpandAsync(
                "--deployed",
                $"ExistingRawBucket={existingBucket}",
                $"StreamArn={StreamTests.Arn}"
            );
            var functions = Template.OfType(resources, "AWS::Lambda::Function").ToList();
            Assert.Equal(
                ["backfill", "compact", "ingest", "schedule", "stream"],
                functions.Select(function => function.TextAt("Handler")).Order()
            );
            Assert.All(functions, function => Assert.Equal("FunctionRole.Arn", function.TextAt("Role")));

            var names = functions[0].At("Environment", "Variables");
            var needs = Aws
                .Requests.SelectMany(Need.Of)
                .Distinct()
                .Select(need =>
                    need with
                    {
                        Resource = need
                            .Resource.Replace(Raw, names.TextAt("RAW_BUCKET"))
                            .Replace(Lake, names.TextAt("LAKE_BUCKET"))
                            .Replace(Database, names.TextAt("GLUE_DATABASE")),
                    }
                )
                .ToList();
            var grants = Template
                .Grants(resources, "FunctionRole")
                .Where(grant => grant.Action.Split(':')[0] is "s3" or "glue")
                .ToList();

            Assert.All(needs, need => Assert.Contains(grants, grant => grant.Allows(need)));
            Assert.Equal(
                s_reasonsForUnusedGrants.Keys.Order(),
                grants.Where(grant => !needs.Any(grant.Allows)).Select(grant => $"{grant.Sid} {grant.Action}").Order()
            );
        }
    }

    private static JsonNode AsDelta(JsonNode job)
    {
        job["target"]["format"] = "delta";
        return job;
    }

    private async Task AppendGrowAndCompactAsync(JsonNode job)
    {
        var ingest = Start("ingest", job);
        await ingest.DeliverAsync(
            (await DropAsync($"{job["name"]}/a", Content.Lines("""{"id":0,"day":"a","s":{"x":1}}"""))).Notification()
        );
        await ingest.DeliverAsync(
            Events.Sqs(
                (
                    await DropAsync($"{job["name"]}/b+c", Content.Lines("""{"id":1,"day":"a","s":{"y":1},"late":1}"""))
                ).EventBridge(encoded: false)
            )
        );
        var listed = await DropAsync($"{job["name"]}/c", Content.Orders(2));
        await Start("backfill", job)
            .DeliverAsync(
                new JsonObject
                {
                    ["BatchInput"] = new JsonObject { ["bucket"] = Raw },
                    ["Items"] = new JsonArray(
                        new JsonObject
                        {
                            ["Key"] = listed.Key,
                            ["Etag"] = listed.ETag,
                            ["Size"] = listed.Size,
                        }
                    ),
                }
            );
        await DropAsync($"{job["name"]}/d", Content.Orders(6));
        await Start("schedule", job).DeliverAsync(Events.Scheduled);

        var before = Aws.Requests.Count;
        await Start("compact", job).DeliverAsync(Events.Scheduled);
        Assert.Contains(Aws.Requests.Skip(before), request =>
            request.Method == "PUT" && request.Target.Contains(".parquet")
        );
    }

    private async Task ReadATableIntoAManagedOneAsync()
    {
        var copy = Job("copy");
        copy["source"] = new JsonObject
        {
            ["database"] = Database,
            ["table_name"] = "orders",
            ["catalog"] = "glue",
        };
        copy["transforms"] = JsonNode.Parse("""[{"type": "sql", "query": "SELECT id, day FROM input"}]""");
        copy["target"]["connection_options"].AsObject().Remove("path");
        await Start("schedule", copy).DeliverAsync(Events.Scheduled);
        await AssertIdsAsync(10, "copy");
    }

    private async Task OverwriteAsync(JsonNode job)
    {
        job["target"]["mode"] = "overwrite";
        var schedule = Start("schedule", job);
        await DropAsync($"{job["name"]}/a", Content.Orders(0));
        await schedule.DeliverAsync(Events.Scheduled);
        await DropAsync($"{job["name"]}/a", Content.Orders(0, 1));
        Assert.Equal(1, (await schedule.DeliverAsync(Events.Scheduled)).NumberAt("rows"));
    }

    private async Task AbortAndFinishAnUploadAsync()
    {
        var noise = Content
            .Noise(12 << 20)
            .Chunk(3 << 10)
            .Select((bytes, id) => $$"""{"id":{{id}},"day":"a","noise":"{{Convert.ToBase64String(bytes)}}"}""");
        var drop = (await DropAsync("large/a", Content.Lines(noise))).Notification();
        var ingest = Start("ingest", JobOn("large"));
        Aws.Refuse(request => request.Target.Contains("partNumber=2"), Reply.S3Error(400, "InvalidArgument"), times: 1);
        Assert.False((await ingest.InvokeAsync(drop)).Succeeded);
        await ingest.DeliverAsync(drop);
    }

    private JsonNode JobOn(string name)
    {
        var job = Job(name);
        job["source"]["connection_options"]["paths"] = new JsonArray($"s3://{Raw}/{name}/");
        return job;
    }
}
