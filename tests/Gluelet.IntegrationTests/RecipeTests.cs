namespace Gluelet.IntegrationTests;

/// <summary>Each example job on its sample. The last record of each log has a field that its job does not know.</summary>
public sealed class RecipeTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Firehose_output_is_partitioned_by_its_key() =>
        Assert.Equal(
            [
                """{"sensor":"door","open":true,"arrival_date":"2026-03-01"}""",
                """{"sensor":"door","open":false,"arrival_date":"2026-03-01"}""",
                """{"sensor":"gate","open":null,"arrival_date":"2026-03-01"}""",
            ],
            DuckDb.Rows($"SELECT sensor, open, arrival_date FROM {await RunAsync("firehose", "firehose")}")
        );

    [Fact]
    public async Task CloudTrail_keeps_each_call_s_parameters_as_text() =>
        Assert.Equal(
            [
                """{"eventname":"CreateBucket","bucket":"reports","type":"AssumedRole","event_date":"2026-03-01"}""",
                """{"eventname":"GetTables","bucket":null,"type":"AWSService","event_date":"2026-03-02"}""",
            ],
            DuckDb.Rows(
                "SELECT eventname, requestparameters->>'bucketName' AS bucket, useridentity.type, "
                    + $"event_date FROM {await RunAsync("cloudtrail", "cloudtrail")} ORDER BY eventtime"
            )
        );

    [Fact]
    public async Task An_API_dump_gives_a_row_for_each_variant() =>
        Assert.Equal(
            ["1 Hotpot A K-1 30.00 [white, red]", "1 Hotpot A K-2 42.50 []", "2"],
            DuckDb.Texts(
                "SELECT concat_ws(' ', id, maker_name, labels['energy'], variant_sku, variant_price, "
                    + $"variant_colours::VARCHAR) FROM {await RunAsync("api-dump", "variants")}"
            )
        );

    [Theory]
    [InlineData(
        "cloudfront",
        "cloudfront",
        "date, sc_status, cs_user_agent_, cs_referer_, c_port",
        "2026-03-01 200 curl/8.5.0",
        "2026-03-02 404 curl/8.5.0 50123"
    )]
    [InlineData(
        "alb",
        "alb",
        "date, elb_status_code, target_status_code, user_agent, _unmatched",
        "2026-03-01 200 200 Mozilla/5.0 (X11; Linux)",
        "2026-03-01 503 Mozilla/5.0 (X11; Linux) TID_1234abcd"
    )]
    [InlineData(
        "vpc-flow",
        "vpc_flow",
        "epoch_ms(start), account_id, bytes, vpc_id",
        "1772359200000 012345678901 4249",
        "1772359500000 012345678901 vpc-9f8e7d6c"
    )]
    [InlineData(
        "s3-access",
        "s3_access",
        "epoch_ms(time), bytes_sent, user_agent, _unmatched",
        "1772359201000 113 aws-cli/2 (say \"hi\")",
        "1772359202000 - Yes"
    )]
    [InlineData(
        "cloudwatch-logs",
        "cloudwatch_logs",
        "epoch_ms(event_timestamp), loggroup, event_message, policylevel",
        "1772359201123 /shop/api started",
        "1772359202000 /shop/api stopped ACCOUNT_LEVEL_POLICY"
    )]
    [InlineData("dynamodb-export", "carts", "id, total, tags[1], address.city", "c-1 12.0 gift", "c-2 7.5 Oslo")]
    public async Task A_log_or_an_export_keeps_a_field_that_is_new(
        string job,
        string table,
        string columns,
        string first,
        string second
    ) =>
        Assert.Equal(
            [first, second],
            DuckDb.Texts($"SELECT concat_ws(' ', {columns}) FROM {await RunAsync(job, table)} ORDER BY 1")
        );

    [Fact]
    public async Task Each_fits_the_JSON_Schema_and_a_misspelt_one_does_not()
    {
        const string Check =
            "import json, jsonschema, sys; [jsonschema.validate(json.load(open(job)), "
            + "json.load(open('docs/job.schema.json'))) for job in sys.argv[1:]]";
        var misspelt = _folder.Write(
            "job.json",
            File.ReadAllText(Programs.Root + "infra/jobs/cloudtrail.json").Replace("jsonPath", "jsonPth")
        );
        var outcome = await Programs.RunAsync(
            Programs.Python,
            ["-c", Check, .. Directory.GetFiles(Programs.Root + "infra/jobs")]
        );
        Assert.True(outcome.ExitCode == 0, outcome.Errors);
        Assert.Contains(
            "'jsonPth' was unexpected",
            (await Programs.RunAsync(Programs.Python, ["-c", Check, misspelt])).Errors
        );
    }

    private async Task<string> RunAsync(string job, string table)
    {
        var outcome = await Programs.RunAsync(
            Programs.Cli,
            [
                "invoke",
                "schedule",
                "--event",
                Programs.Root + "events/schedule.json",
                "--jobs",
                $"{Programs.Root}infra/jobs/{job}.json",
                "--bucket",
                $"raw={Programs.Root}events/data",
                "--bucket",
                "lake=lake",
            ],
            new Dictionary<string, string>
            {
                ["RAW_BUCKET"] = "raw",
                ["LAKE_BUCKET"] = "lake",
                ["GLUE_DATABASE"] = "gluelet",
            },
            _folder.Path
        );
        Assert.True(outcome.ExitCode == 0, outcome.Errors);
        Assert.Empty(JsonNode.Parse(outcome.Output).ItemsAt("warnings"));
        return DuckDb.Scan($"{_folder.Path}lake/{table}");
    }
}
