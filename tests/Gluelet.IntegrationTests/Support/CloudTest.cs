using Amazon;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using Gluelet.Aws;

namespace Gluelet.IntegrationTests.Support;

/// <summary>Gives each test buckets, a database and a strict front of its own.</summary>
[Collection(nameof(Emulators))]
public abstract class CloudTest : IAsyncLifetime
{
    private static readonly BasicAWSCredentials s_keys = new("test", "test");

    private readonly List<Sandbox> _sandboxes = [];

    protected CloudTest(Emulators emulators)
    {
        var id = Guid.NewGuid().ToString("N")[..8];
        (Raw, Lake, Database, Aws) = ($"raw-{id}", $"lake-{id}", $"shop_{id}", new(emulators));
        S3 = new(
            s_keys,
            new AmazonS3Config
            {
                ServiceURL = emulators.S3,
                AuthenticationRegion = "us-east-1",
                ForcePathStyle = true,
                RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            }
        );
    }

    internal string Raw { get; }

    internal string Lake { get; }

    internal string Database { get; }

    internal StrictAws Aws { get; }

    /// <summary>Goes straight to the emulator.</summary>
    internal AmazonS3Client S3 { get; }

    internal TempFolder Folder { get; } = new();

    internal AwsAccount Account => new(s_keys, RegionEndpoint.USEast1, Aws.Url);

    internal Dictionary<string, string> Settings =>
        new()
        {
            ["AWS_ACCESS_KEY_ID"] = "test",
            ["AWS_SECRET_ACCESS_KEY"] = "test",
            ["AWS_REGION"] = "us-east-1",
            ["AWS_ENDPOINT_URL"] = Aws.Url,
        };

    public Task InitializeAsync() => Task.WhenAll(S3.PutBucketAsync(Raw), S3.PutBucketAsync(Lake));

    public async Task DisposeAsync()
    {
        foreach (var sandbox in _sandboxes)
            await sandbox.DisposeAsync();
        await Aws.DisposeAsync();
        S3.Dispose();
        Folder.Dispose();
    }

    internal async Task<Drop> DropAsync(string key, byte[] content, S3StorageClass storageClass = null)
    {
        var put = await S3.PutObjectAsync(
            new()
            {
                BucketName = Raw,
                Key = key,
                InputStream = new MemoryStream(content),
                UseChunkEncoding = false,
                StorageClass = storageClass,
            }
        );
        return new(Raw, key, put.ETag.Trim('"'), content.Length, put.VersionId);
    }

    internal Task KeepVersionsAsync() =>
        S3.PutBucketVersioningAsync(
            new PutBucketVersioningRequest
            {
                BucketName = Raw,
                VersioningConfig = new() { Status = VersionStatus.Enabled },
            }
        );

    internal async Task<List<string>> KeysAsync(string bucket, string prefix = "") =>
        await S3
            .Paginators.ListObjectsV2(new() { BucketName = bucket, Prefix = prefix })
            .S3Objects.Select(item => item.Key)
            .ToListAsync();

    internal async Task<byte[]> ContentAsync(string bucket, string key)
    {
        using var found = await S3.GetObjectAsync(bucket, key);
        MemoryStream content = new();
        await found.ResponseStream.CopyToAsync(content);
        return content.ToArray();
    }

    /// <summary>A job from the raw bucket's <c>orders/</c> to a table of its name, partitioned by day.</summary>
    internal JsonNode Job(string name = "orders") =>
        JsonNode.Parse(
            $$"""
            {
              "name": "{{name}}",
              "source": { "connection_options": { "paths": ["s3://{{Raw}}/orders/"], "recurse": true }, "format": "json" },
              "target": {
                "connection_options": { "path": "s3://{{Lake}}/{{name}}/", "partitionKeys": ["day"] },
                "format": "parquet", "database": "{{Database}}", "table_name": "{{name}}"
              }
            }
            """
        );

    internal Sandbox Start(string handler, params JsonNode[] jobs)
    {
        var folder = $"jobs-{_sandboxes.Count}/";
        foreach (var job in jobs is [] ? [Job()] : jobs)
            Folder.Write($"{folder}{job["name"]}.json", job.ToJsonString());
        return StartWith(new(Settings) { ["_HANDLER"] = handler, ["GLUELET_JOBS"] = Folder.Path + folder });
    }

    internal Sandbox StartWith(Dictionary<string, string> settings)
    {
        _sandboxes.Add(new(settings));
        return _sandboxes[^1];
    }

    internal async Task<JsonNode> TableAsync(string name = "orders") =>
        JsonNode.Parse(
            (await Aws.CallGlueAsync("GetTable", new JsonObject { ["DatabaseName"] = Database, ["Name"] = name })).Body
        )["Table"];

    /// <summary>
    /// Reads a table as Athena does: only registered partitions, only registered columns, and no hidden file.
    /// </summary>
    /// <param name="query">Selects from <c>t</c>.</param>
    internal async Task<List<string>> QueryAsync(string query, string name = "orders")
    {
        var table = await TableAsync(name);
        Assert.NotNull(table);
        var keys = table.ItemsAt("PartitionKeys").Select(key => key.TextAt("Name")).ToList();
        var partitions = JsonNode.Parse(
            (
                await Aws.CallGlueAsync(
                    "GetPartitions",
                    new JsonObject { ["DatabaseName"] = Database, ["TableName"] = name }
                )
            ).Body
        );
        List<string> scans = [];
        foreach (var partition in keys.Count == 0 ? [table] : partitions.ItemsAt("Partitions"))
        {
            var location = partition
                .TextAt("StorageDescriptor", "Location")
                .TrimEnd('/')["s3://".Length..]
                .Split('/', 2);
            var values = string.Concat(
                keys.Zip(partition.TextsAt("Values"), (key, value) => $", '{value.Replace("'", "''")}' AS \"{key}\"")
            );
            foreach (
                var key in (await KeysAsync(location[0], location[1] + "/")).Where(key =>
                    !key[(location[1].Length + 1)..].Split('/').Any(part => part[0] is '_' or '.')
                )
            )
                scans.Add(
                    $"SELECT *{values} FROM "
                        + $"{DuckDb.Scan([Folder.Write($"read/{Guid.NewGuid()}", await ContentAsync(location[0], key))], partitions: false)}"
                );
        }

        var columns = table
            .ItemsAt("StorageDescriptor", "Columns")
            .Select(column => column.TextAt("Name"))
            .Concat(keys)
            .Select(column => $"\"{column}\"");
        return DuckDb.Rows(
            $"WITH t AS (SELECT {string.Join(',', columns)} FROM ({string.Join(" UNION ALL BY NAME ", scans)})) {query}"
        );
    }

    /// <summary>Requires each id from zero up exactly once.</summary>
    internal async Task AssertIdsAsync(int count, string table = "orders") =>
        Assert.Equal(
            Enumerable.Range(0, count).Select(id => $$"""{"id":{{id}}}"""),
            await QueryAsync("SELECT id FROM t ORDER BY id", table)
        );
}
