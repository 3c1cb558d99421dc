using Amazon;
using Amazon.Runtime;
using Amazon.S3;

namespace Gluelet.IntegrationTests;

/// <summary>Jobs in a program of the user's own, with that program's S3 client.</summary>
public sealed class HostingTests(Emulators emulators) : CloudTest(emulators)
{
    [Fact]
    public async Task An_object_costs_the_requests_that_it_costs_bootstrap()
    {
        using AmazonS3Client own = Connect();
        JobHost host = await LoadAsync(own, WithoutCatalog(Job("hosted")));
        Sandbox bootstrap = Start("ingest", WithoutCatalog(Job("packaged")));
        List<(int Hosted, int Packaged)> costs = [];
        foreach (int round in Enumerable.Range(0, 3))
        {
            Drop drop = await DropAsync($"orders/${{x}} {round}+", Content.Orders(4 * round));
            SourceObject plain = new(drop.Bucket, drop.Key) { ETag = $"\"{drop.ETag}\"", Size = drop.Size };
            costs.Add(
                (
                    await CostOfAsync(async () => Assert.Equal(4, (await host.IngestAsync([plain])).Rows)),
                    await CostOfAsync(() => bootstrap.DeliverAsync(drop.Notification()))
                )
            );
        }

        Assert.All(costs, cost => Assert.Equal(cost.Packaged, cost.Hosted));
    }

    [Fact]
    public async Task A_raw_event_gets_the_reply_that_Lambda_expects()
    {
        using AmazonS3Client own = Connect();
        JobHost host = await LoadAsync(own, WithoutCatalog(Job()));
        Drop good = await DropAsync("orders/a b", Content.Orders(0));
        Drop broken = await DropAsync("orders/c d", Content.Lines("no JSON"));
        using MemoryStream received = new(Events.Sqs(good.Notification(), broken.Notification()).ToBytes());

        InvocationResult result = await host.HandleAsync(HandlerKind.Ingest, received);

        Assert.Equal("""{"batchItemFailures":[{"itemIdentifier":"m1"}]}""", result.ToReply());
        Assert.Equal((false, 4), (result.Succeeded, result.Rows));
        Assert.Equal(
            [(Raw, "orders/c d", broken.ETag)],
            result.Failed.Select(item => (item.Bucket, item.Key, item.ETag))
        );
    }

    [Fact]
    public void Given_credentials_and_the_clients_region_serve_the_catalog()
    {
        BasicAWSCredentials keys = new("own", "own");
        using AmazonS3Client own = new(keys, RegionEndpoint.EUWest1);

        var account = Gluelet.Aws.AwsAccount.Find(new AmazonS3Config(), new() { Credentials = keys, S3Client = own });

        Assert.Equal((keys, RegionEndpoint.EUWest1), (account.Credentials, account.Region));
    }

    /// <summary>Glue's endpoint can be set only for the whole process, which the tests share.</summary>
    private static JsonNode WithoutCatalog(JsonNode job)
    {
        job["target"].AsObject().Remove("database");
        job["target"].AsObject().Remove("table_name");
        return job;
    }

    private AmazonS3Client Connect() =>
        new(
            Account.Credentials,
            new AmazonS3Config
            {
                ServiceURL = Aws.Url,
                AuthenticationRegion = "us-east-1",
                ForcePathStyle = true,
            }
        );

    private Task<JobHost> LoadAsync(IAmazonS3 own, JsonNode job) =>
        new Engine().WithAws(new() { S3Client = own }).LoadJobsAsync(Folder.Write("own/job.json", job.ToBytes()));

    private async Task<int> CostOfAsync(Func<Task> work)
    {
        int before = Aws.Requests.Count;
        await work();
        return Aws.Requests.Count - before;
    }
}
