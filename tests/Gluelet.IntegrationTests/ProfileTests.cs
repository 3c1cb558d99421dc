using System.Text;

namespace Gluelet.IntegrationTests;

/// <summary>
/// The SDK finds its clients for these by reflection, so only the native programs show that they work.
/// </summary>
public sealed class ProfileTests(Emulators emulators) : CloudTest(emulators)
{
    /// <summary>The SHA-1 of the session's name, "work".</summary>
    private const string TokenFile = ".aws/sso/cache/e274eeff768c6396088ec6eb091f4bf4d47ab1e0.json";

    private const string Config = """
        [sso-session work]
        sso_start_url = https://example.com/start
        sso_region = us-east-1
        [profile sso]
        region = us-east-1
        sso_session = work
        sso_account_id = 123456789012
        sso_role_name = Loader
        [profile role]
        region = us-east-1
        role_arn = arn:aws:iam::123456789012:role/loader
        source_profile = sso
        [profile mfa]
        role_arn = arn:aws:iam::123456789012:role/loader
        source_profile = sso
        mfa_serial = arn:aws:iam::123456789012:mfa/phone
        """;

    [Theory]
    [InlineData("sso", "FROMSSO")]
    [InlineData("role", "FROMROLE")]
    public async Task A_profile_renews_its_sign_in_and_assumes_its_role(string profile, string accessKey)
    {
        await using LoopbackServer identity = new((request, _) => Task.FromResult(Answer(request)));
        var settings = SettingsFor(profile, identity);
        Folder.Write(
            TokenFile,
            """
            {"startUrl": "https://example.com/start", "region": "us-east-1", "accessToken": "old", "expiresAt": "2020-01-01T00:00:00Z",
             "clientId": "id", "clientSecret": "secret", "registrationExpiresAt": "2999-01-01T00:00:00Z", "refreshToken": "refresh"}
            """
        );

        await StartWith(settings).DeliverAsync((await DropAsync("orders/a", Content.Orders(0))).Notification());
        await DropAsync("orders/b", Content.Orders(4));
        Assert.Equal("", (await Programs.RunAsync(Programs.Cli, ["run", "orders.json"], settings, Folder.Path)).Errors);

        await AssertIdsAsync(8);
        Assert.All(Aws.Requests, request =>
            Assert.Contains($"Credential={accessKey}/", request.Header("Authorization"))
        );
    }

    [Theory]
    [InlineData("sso", "aws sso login")]
    [InlineData("role", "aws sso login")]
    [InlineData("mfa", "export-credentials")]
    [InlineData("misspelt", "misspelt")]
    public async Task A_profile_that_gives_no_credentials_says_why(string profile, string expected)
    {
        await using LoopbackServer identity = new((request, _) => Task.FromResult(Answer(request)));
        var outcome = await Programs.RunAsync(
            Programs.Cli,
            ["run", "orders.json"],
            SettingsFor(profile, identity),
            Folder.Path
        );
        Assert.Equal(1, outcome.ExitCode);
        Assert.Matches($"^error: .*{expected}.*\n$", outcome.Errors);
    }

    private static Reply Answer(Request request) =>
        request.Target.Split('?')[0] switch
        {
            "/token" => Reply.Of(200, """{"accessToken": "new", "expiresIn": 3600, "refreshToken": "refresh"}"""),
            "/federation/credentials" when request.Header("x-amz-sso_bearer_token") == "new" => Reply.Of(
                200,
                $$$"""
                {"roleCredentials": {"accessKeyId": "FROMSSO", "secretAccessKey": "test", "sessionToken": "t", "expiration": {{{DateTimeOffset.UtcNow.AddHours(
                    1
                ).ToUnixTimeMilliseconds()}}}}}
                """
            ),
            "/"
                when Encoding.UTF8.GetString(request.Body).Contains("Action=AssumeRole")
                    && request.Header("Authorization").Contains("Credential=FROMSSO/") => Reply.Of(
                200,
                $"""
                <AssumeRoleResponse><AssumeRoleResult><Credentials>
                  <AccessKeyId>FROMROLE</AccessKeyId><SecretAccessKey>test</SecretAccessKey><SessionToken>t</SessionToken><Expiration>{DateTime.UtcNow.AddHours(
                    1
                ):O}</Expiration>
                </Credentials></AssumeRoleResult></AssumeRoleResponse>
                """
            ),
            _ => Reply.Of(403, ""),
        };

    private Dictionary<string, string> SettingsFor(string profile, LoopbackServer identity) =>
        new()
        {
            ["_HANDLER"] = "ingest",
            ["GLUELET_JOBS"] = Folder.Write("orders.json", Job().ToJsonString()),
            ["HOME"] = Folder.Path,
            ["AWS_PROFILE"] = profile,
            ["AWS_CONFIG_FILE"] = Folder.Write(".aws/config", Config),
            ["AWS_ENDPOINT_URL"] = identity.Url,
            ["AWS_ENDPOINT_URL_S3"] = Aws.Url,
            ["AWS_ENDPOINT_URL_GLUE"] = Aws.Url,

            // A client that ignored the endpoint would still get no further than this machine.
            ["HTTPS_PROXY"] = identity.Url,
            ["https_proxy"] = identity.Url,
        };
}
