using Gluelet.Aws;
using Gluelet.Aws.S3;

namespace Gluelet.IntegrationTests;

/// <summary>Servers that only look like S3, and buckets that ask more of a write.</summary>
public sealed class DemandingStoreTests(Emulators emulators) : CloudTest(emulators)
{
    private const string Key = "arn:aws:kms:us-east-1:123456789012:key/1";

    [Theory]
    [InlineData("If-None-Match")]
    [InlineData("If-Match")]
    public async Task A_store_that_ignores_a_condition_is_refused_before_anything_is_written(string header)
    {
        Aws.Intercept = (request, pass) =>
        {
            if (request.Method == "PUT")
                request.Headers.Remove(header);
            return pass();
        };
        Drop drop = await DropAsync("orders/a", Content.Orders(0));

        Answer answer = await Start("ingest").InvokeAsync(drop.Notification());
        Outcome run = await Programs.RunAsync(
            Programs.Cli,
            ["run", Folder.Write("job.json", Job().ToBytes())],
            Settings
        );

        Assert.Contains($"{Aws.Url}/ ignores {header}", answer.Error);
        Assert.Equal((1, true), (run.ExitCode, run.Errors.Contains($"ignores {header}")));
        Assert.Empty(await KeysAsync(Lake));
    }

    [Fact]
    public async Task So_is_one_that_refuses_conditions()
    {
        Aws.Refuse(request => request.Header("If-None-Match") is not null, Reply.S3Error(501, "NotImplemented"));
        Answer answer = await Start("schedule").InvokeAsync(Events.Scheduled);
        Assert.Contains("does not implement them", answer.Error);
    }

    [Fact]
    public async Task A_sound_store_is_tried_once_in_a_process()
    {
        Sandbox ingest = Start("ingest", Job("first"), Job("second"));
        await ingest.DeliverAsync((await DropAsync("orders/a", Content.Orders(0))).Notification());
        await ingest.DeliverAsync((await DropAsync("orders/b", Content.Orders(4))).Notification());

        Assert.Equal(["PUT", "PUT", "PUT", "DELETE"], Aws.Requests.Where(IsTrial).Select(request => request.Method));
    }

    [Theory]
    [InlineData(null, true)]
    [InlineData("https://bucket.vpce-1.s3.us-east-1.vpce.amazonaws.com", true)]
    [InlineData("https://s3.amazonaws.com.example.org", false)]
    public void AWS_itself_is_not_tried(string? endpoint, bool isAws)
    {
        AwsAccount account = Account with { Endpoint = endpoint };
        Assert.Equal(isAws, new S3Client(account).LookAlikeServing("s3://lake/") is null);
    }

    [Theory]
    [InlineData("AES256", "AES256", null)]
    [InlineData(Key, "aws:kms", Key)]
    public async Task Every_write_carries_its_MD5_and_the_encryption_that_was_asked_for(
        string setting,
        string method,
        string? key
    )
    {
        var noise = Content
            .Noise(12 << 20)
            .Chunk(3 << 10)
            .Select((bytes, id) => $$"""{"id":{{id}},"day":"a","noise":"{{Convert.ToBase64String(bytes)}}"}""");
        await DropAsync("orders/a", Content.Lines(noise));
        Outcome run = await Programs.RunAsync(
            Programs.Cli,
            ["run", Folder.Write("job.json", Job().ToBytes())],
            new Dictionary<string, string>(Settings) { ["GLUELET_S3_ENCRYPTION"] = setting }
        );
        Assert.True(run.ExitCode == 0, run.Errors);

        var writes = Aws
            .Requests.Where(request => request.GlueCall is null && request.Method is "PUT" or "POST")
            .ToList();
        var bodies = writes.Where(request =>
            request.Body.Length > 0 && (request.Method == "PUT" || request.Target.Contains("?delete"))
        );
        var starts = writes.Where(request =>
            !request.Target.Contains("uploadId") && !request.Target.Contains("?delete")
        );
        Assert.Contains(bodies, request => request.Target.Contains("partNumber"));
        Assert.Contains(bodies, request => request.Target.Contains("?delete"));
        Assert.All(bodies, request => Assert.Equal(Md5Of(request.Body), request.Header("Content-MD5")));
        Assert.Contains(starts, request => request.Header("x-amz-copy-source") is not null);
        Assert.All(starts, request =>
            Assert.Equal(
                (method, key),
                (
                    request.Header("x-amz-server-side-encryption"),
                    request.Header("x-amz-server-side-encryption-aws-kms-key-id")
                )
            )
        );
    }

    private static bool IsTrial(Request request) => request.Target.EndsWith("/trial", StringComparison.Ordinal);

#pragma warning disable CA5351 // S3 chose the algorithm.
    private static string Md5Of(byte[] body) => Convert.ToBase64String(System.Security.Cryptography.MD5.HashData(body));
#pragma warning restore CA5351
}
