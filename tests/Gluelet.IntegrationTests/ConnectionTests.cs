using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Amazon;
using Gluelet.Aws;
using Gluelet.Aws.Glue;
using Gluelet.Aws.S3;
using Gluelet.Catalogs;
using Gluelet.Storage;

namespace Gluelet.IntegrationTests;

/// <summary>What AWS does and emulators do not.</summary>
public sealed class ConnectionTests(Emulators emulators) : CloudTest(emulators)
{
    private S3Store Store => field ??= new(new(Account));

    [Theory]
    [InlineData(301, "PermanentRedirect")]
    [InlineData(400, "AuthorizationHeaderMalformed")]
    [InlineData(400, "IllegalLocationConstraintException")]
    public async Task Each_bucket_is_followed_to_its_region_once(int status, string code)
    {
        Aws.Regions[Raw] = "eu-west-1";
        Aws.Regions[Lake] = "ap-east-1";
        Aws.WrongRegion = Reply.S3Error(status, code);
        await DropAsync("a", [1]);

        Assert.Equal(1, (await Store.StatAsync($"s3://{Raw}/a", default)).Size);
        Assert.NotNull(await Store.TryWriteAsync($"s3://{Lake}/b", [2], null, default));
        Assert.Single(await Store.ListAsync($"s3://{Raw}/", recurse: true, default).ToListAsync());
        Assert.Equal(
            ["us-east-1", "eu-west-1", "us-east-1", "ap-east-1", "eu-west-1"],
            Aws.Requests.Select(Signature.RegionOf)
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n   ")]
    [InlineData("<Error><Code>Unheard</Code><Message>No</Message></Error>")]
    public async Task A_copy_or_an_upload_is_done_only_when_its_reply_says_so(string body)
    {
        var content = Content.Noise(9 << 20);
        Aws.Refuse(
            request => request.Method == "POST" && request.Target.Contains("uploadId"),
            Reply.Of(200, body),
            times: 1
        );
        await using (var upload = Store.Create($"s3://{Lake}/staged", default))
        {
            await upload.WriteAsync(content);
            await upload.CompleteAsync();
        }

        Aws.Refuse(_ => true, Reply.Of(200, body), times: 1);
        Assert.True(await Store.TryPublishAsync($"s3://{Lake}/staged", $"s3://{Lake}/published", default));
        var published = await ContentAsync(Lake, "published");
        Assert.True(content.AsSpan().SequenceEqual(published));
    }

    [Fact]
    public async Task Under_KMS_an_ETag_need_not_be_the_contents_hash()
    {
        const string Opaque = "0123456789abcdef0123456789abcdef";
        Aws.Intercept = async (_, pass) =>
            await pass() with
            {
                Headers = new()
                {
                    ["ETag"] = $"\"{Opaque}\"",
                    ["x-amz-server-side-encryption"] = "aws:kms",
                    ["x-amz-server-side-encryption-aws-kms-key-id"] = "key",
                },
            };
        Assert.Equal(Opaque, await Store.TryWriteAsync($"s3://{Lake}/a", [7], null, default));
        var read = await Store.ReadAsync($"s3://{Lake}/a", default);
        Assert.Equal(("07", Opaque), (Convert.ToHexString(read.Content), read.Version));
    }

    [Fact]
    public async Task A_small_write_takes_one_round_trip_on_a_connection_that_is_kept()
    {
        await Store.TryWriteAsync($"s3://{Lake}/a", [7], null, default);
        await Store.TryWriteAsync($"s3://{Lake}/b", [7], null, default);
        Assert.All(Aws.Requests, request => Assert.Null(request.Header("Expect")));
        Assert.Single(Aws.Requests.DistinctBy(request => request.Connection));
    }

    [Theory]
    [InlineData(
        "InvalidSignatureException",
        "Signature expired: 20260301T000000Z is now earlier than 20260301T001000Z"
    )]
    [InlineData("TooManyRequestsException", "Rate exceeded")]
    public async Task Glue_is_asked_again_after_a_freeze_or_a_throttle(string code, string message)
    {
        Aws.Refuse(_ => true, Reply.GlueError(code, message), times: 2);
        Assert.Null(
            await new GlueCatalog(new(JsonService.Glue, Account)).GetTableAsync(new(Database, "orders"), default)
        );
        Assert.Equal(3, Aws.Requests.Count);
    }

    [Theory]
    [InlineData(413, "")]
    [InlineData(400, """{"__type":"ValidationException","message":"Payload size of request exceeded limit"}""")]
    public async Task A_batch_of_partitions_that_is_too_large_for_Glue_is_split(int status, string body)
    {
        Aws.Refuse(
            request => request.GlueCall is not null && request.Json.ItemsAt("PartitionInputList").Count() > 1,
            Reply.Of(status, body)
        );
        await Start("ingest").DeliverAsync((await DropAsync("orders/a", Content.Orders(0))).Notification());
        await AssertIdsAsync(4);

        Aws.Refuse(_ => true, Reply.Of(status, body));
        await Assert.ThrowsAsync<GlueletException>(() =>
            new GlueCatalog(new(JsonService.Glue, Account)).DeletePartitionsAsync(
                new TableName(Database, "orders"),
                [
                    ["a"],
                    ["b"],
                ],
                default
            )
        );
    }

    [Theory]
    [InlineData("eu-west-1", false, "https://glue.eu-west-1.amazonaws.com/")]
    [InlineData("cn-north-1", false, "https://glue.cn-north-1.amazonaws.com.cn/")]
    [InlineData("us-gov-west-1", true, "https://glue-fips.us-gov-west-1.amazonaws.com/")]
    public void Glues_address_follows_the_region(string region, bool usesFips, string expected) =>
        Assert.Equal(
            expected,
            JsonService.Glue.AddressFor(
                Account with
                {
                    Region = RegionEndpoint.GetBySystemName(region),
                    Endpoint = null,
                    UsesFips = usesFips,
                }
            )
        );

    [Fact]
    public async Task A_function_speaks_TLS_with_a_session_token_and_checks_the_certificate()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new("CN=test", key, HashAlgorithmName.SHA256);
        SubjectAlternativeNameBuilder names = new();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1)
        );
        await using LoopbackServer front = new(Aws.RespondAsync, certificate);
        Dictionary<string, string> settings = new(Settings)
        {
            ["_HANDLER"] = "ingest",
            ["GLUELET_JOBS"] = Folder.Write("orders.json", Job().ToJsonString()),
            ["AWS_ENDPOINT_URL"] = front.Url,
            ["AWS_SESSION_TOKEN"] = "a/b+c=",
        };
        var drop = (await DropAsync("orders/a", Content.Orders(0))).Notification();

        Assert.Contains("certificate", (await StartWith(settings).InvokeAsync(drop)).Error);
        Assert.Empty(Aws.Requests);

        // Other systems trust only their own store.
        if (OperatingSystem.IsLinux())
        {
            await StartWith(
                    new(settings)
                    {
                        ["SSL_CERT_FILE"] = Folder.Write("trusted.pem", certificate.ExportCertificatePem()),
                    }
                )
                .DeliverAsync(drop);
            await AssertIdsAsync(4);
            Assert.All(Aws.Requests, sent => Assert.Equal("a/b+c=", sent.Header("X-Amz-Security-Token")));
        }
    }

    [Theory]
    [InlineData("on-demand", false)]
    [InlineData("", true)]
    public async Task On_Lambda_alone_a_start_removes_what_a_killed_process_left(string initialization, bool isKept)
    {
        string left = Folder.Write("tmp/gluelet-sql-1/spill/1", "x"),
            foreign = Folder.Write("tmp/extension/1", "x");
        await StartWith(
                new(Settings)
                {
                    ["_HANDLER"] = "ingest",
                    ["GLUELET_JOBS"] = Folder.Write("orders.json", Job().ToJsonString()),
                    ["TMPDIR"] = Folder.Path + "tmp",
                    ["AWS_LAMBDA_INITIALIZATION_TYPE"] = initialization,
                }
            )
            .DeliverAsync(Events.Test);
        Assert.Equal((isKept, true), (File.Exists(left), File.Exists(foreign)));
    }
}
