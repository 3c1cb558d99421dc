namespace Gluelet.IntegrationTests;

/// <summary>The path of docs/deploy.md, in a copy of the files that it uses.</summary>
public sealed class OwnJobTests(Emulators emulators) : CloudTest(emulators)
{
    private string Package => Folder.Path + "package/";

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_job_goes_from_init_to_rows_in_Glue_with_only_what_the_role_allows(bool keepsJobsOnS3)
    {
        CopyProject();
        await DropAsync("orders/2026/03/01/a.json.gz", Content.Gzip(Content.Orders(0)));
        Outcome init = await GlueletAsync("init", $"s3://{Raw}/orders/2026/03/01/a.json.gz");
        Assert.Contains("Wrote       jobs/orders.json", init.Output);
        Assert.Contains($"ExistingRawBucket={Raw}", init.Output);
        Assert.Equal(0, (await PackageAsync()).ExitCode);
        Assert.Equal(["orders.json"], PackagedJobs());
        if (keepsJobsOnS3)
        {
            await S3.PutBucketAsync($"jobs-{Raw}");
            await S3.PutObjectAsync(
                new()
                {
                    BucketName = $"jobs-{Raw}",
                    Key = "live/orders.json",
                    FilePath = Package + "jobs/orders.json",
                    UseChunkEncoding = false,
                }
            );
            Directory.Delete(Package + "jobs", recursive: true);
        }

        JsonObject stack = await DeployAsync(keepsJobsOnS3 ? $"s3://jobs-{Raw}/live/" : "");
        Drop drop = await DropAsync("orders/2026/03/02/b.json", Content.Orders(4));
        await StartFrom(stack, "IngestFunction").DeliverAsync(Events.Sqs(drop.EventBridge(encoded: false)));
        await StartFrom(stack, "ScheduleFunction").DeliverAsync(Events.Scheduled);
        await StartFrom(stack, "CompactFunction").DeliverAsync(Events.Scheduled);

        await AssertIdsAsync(8);
        Assert.Contains("denied", (await GlueletAsync("convert", $"s3://{Raw}/orders/", $"s3://{Raw}/out/")).Errors);
    }

    [Fact]
    public async Task A_job_whose_source_table_is_out_of_reach_fails_alone()
    {
        JsonNode beyond = Job("beyond");
        beyond["source"] = new JsonObject { ["database"] = "sales", ["table_name"] = "t" };
        await DeployAsync(jobsLocation: "");
        Sandbox ingest = Start("ingest", Job(), beyond);

        await ingest.DeliverAsync((await DropAsync("orders/a", Content.Orders(0))).Notification());
        await ingest.DeliverAsync((await DropAsync("orders/b", Content.Orders(4))).Notification());
        JsonNode compacted = await Start("compact", Job(), beyond).DeliverAsync(Events.Scheduled);

        JsonNode line = await ingest.NextLogLineAsync();
        Assert.Equal(("ERROR", 1), (line.TextAt("level"), line.NumberAt("wrongJobs")));
        Assert.NotEmpty(compacted.ItemsAt("compacted"));
        await AssertIdsAsync(8);
    }

    [Fact]
    public async Task Two_feeds_of_one_name_get_a_table_each()
    {
        CopyProject();
        await DropAsync("eu/sales/a", Content.Orders(0));
        await DropAsync("us/sales/a", Content.Orders(4));
        await GlueletAsync("init", $"s3://{Raw}/eu/sales/");

        Outcome second = await GlueletAsync("init", $"s3://{Raw}/us/sales/", "--output", "jobs/us.json");

        Assert.Contains("${GLUE_DATABASE}.sales_2 in s3://${LAKE_BUCKET}/sales_2/", second.Output);
        Assert.Equal(0, (await PackageAsync()).ExitCode);
    }

    [Fact]
    public async Task Elsewhere_init_says_where_the_job_belongs_and_keeps_a_target_that_is_given()
    {
        await DropAsync("orders/a", Content.Orders(0));
        Assert.Contains("Put orders.job.json in jobs/", (await GlueletAsync("init", $"s3://{Raw}/orders/")).Output);
        Assert.Equal(0, (await GlueletAsync("check", "orders.job.json", "--stack")).ExitCode);

        await GlueletAsync("init", $"s3://{Raw}/orders/", "--target", $"s3://{Lake}/orders/", "--output", "given.json");
        Assert.Contains("default.orders", (await GlueletAsync("run", "given.json")).Output);
        Assert.Equal(
            0,
            (await GlueletAsync("check", "given.json", "--stack", "--reachable", Raw, "--reachable", Lake)).ExitCode
        );
    }

    [Fact]
    public async Task The_build_packs_no_example_and_stops_at_a_job_that_would_fail()
    {
        CopyProject();
        Assert.Contains("holds no job", (await PackageAsync()).Errors);
        Assert.Empty(PackagedJobs());

        Folder.Write("jobs/mine.json", Job().ToBytes());
        Outcome beyond = await PackageAsync();
        Assert.NotEqual(0, beyond.ExitCode);
        Assert.All([Raw, Lake, Database], name => Assert.Contains($"REACHABLE={name}", beyond.Errors));
        Assert.Equal(0, (await PackageAsync($"{Raw} {Lake} {Database}")).ExitCode);

        Folder.Write("jobs/mine.json", "not JSON");
        Assert.NotEqual(0, (await PackageAsync()).ExitCode);
    }

    [Fact]
    public async Task A_job_that_a_user_put_among_the_examples_is_still_packed()
    {
        CopyProject();
        Folder.Write("infra/jobs/mine.json", Job("mine").ToBytes());
        File.AppendAllText(Folder.Path + "infra/jobs/orders.json", "// Edited.");
        Assert.Equal(0, (await PackageAsync()).ExitCode);
        Assert.Equal(["mine.json", "orders.json"], PackagedJobs());

        Folder.Write("jobs/namesake.json", Job("mine").ToBytes());
        Assert.Contains("both name their job", (await PackageAsync($"{Raw} {Lake} {Database}")).Errors);
        File.Delete(Folder.Path + "jobs/namesake.json");

        Folder.Write("infra/jobs/mine.json", "not JSON");
        Assert.NotEqual(0, (await PackageAsync()).ExitCode);
    }

    private void CopyProject()
    {
        string[] files = ["template.yaml", "jobs/README.md", .. Directory.GetFiles(Programs.Root + "infra/jobs")];
        foreach (string file in files.Select(file => file.Replace(Programs.Root, "")))
            Folder.Write(file, File.ReadAllBytes(Programs.Root + file));
    }

    private IEnumerable<string> PackagedJobs() => Directory.GetFiles(Package + "jobs").Select(Path.GetFileName).Order();

    private Task<Outcome> GlueletAsync(params string[] arguments) =>
        Programs.RunAsync(Programs.Cli, arguments, Settings, Folder.Path);

    private Task<Outcome> PackageAsync(string reachable = "") =>
        Programs.RunAsync(
            Programs.Root + "infra/package-jobs",
            [Package + "jobs"],
            new Dictionary<string, string> { ["GLUELET"] = Programs.Cli, ["REACHABLE"] = reachable },
            Folder.Path
        );

    /// <summary>From here on, S3 and Glue refuse what the role's policy does not allow.</summary>
    private async Task<JsonObject> DeployAsync(string jobsLocation)
    {
        await Aws.CallGlueAsync(
            "CreateDatabase",
            new JsonObject { ["DatabaseInput"] = new JsonObject { ["Name"] = Database } }
        );
        JsonObject stack = await Template.ExpandAsync(
            "--deployed",
            $"ExistingRawBucket={Raw}",
            $"ExistingLakeBucket={Lake}",
            $"DatabaseName={Database}",
            "CreateDatabase=false",
            $"JobsLocation={jobsLocation}"
        );
        List<Grant> grants = Template.Grants(stack, "FunctionRole");
        Aws.Intercept = (request, pass) =>
            Need.Of(request).All(need => grants.Any(grant => grant.Allows(need))) ? pass()
            : request.GlueCall is null ? Task.FromResult(Reply.S3Error(403, "AccessDenied"))
            : Task.FromResult(Reply.GlueError("AccessDeniedException"));
        return stack;
    }

    private Sandbox StartFrom(JsonObject stack, string function)
    {
        JsonNode properties = stack.At(function, "Properties");
        var variables = properties
            .At("Environment", "Variables")
            .AsObject()
            .ToDictionary(pair => pair.Key, pair => (string)pair.Value);
        foreach (var (name, value) in Settings)
            variables[name] = value;
        variables["_HANDLER"] = properties.TextAt("Handler");
        variables["LAMBDA_TASK_ROOT"] = Package;
        return StartWith(variables);
    }
}
