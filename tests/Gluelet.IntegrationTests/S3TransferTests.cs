using Amazon.S3;
using Gluelet.Aws.S3;
using Gluelet.Storage;

namespace Gluelet.IntegrationTests;

public sealed class S3TransferTests(Emulators emulators) : CloudTest(emulators)
{
    private const int Megabyte = 1 << 20;

    private S3Store Store => field ??= new(new(Account));

    [Theory]
    [InlineData(0, 1)]
    [InlineData(100_000, 1)]
    [InlineData(8 * Megabyte, 1)]
    [InlineData(16 * Megabyte + 1, 5)]
    public async Task An_upload_takes_one_request_until_it_outgrows_a_part(int size, int requests)
    {
        await UploadAsync(Content.Noise(size));
        Assert.Equal(requests, Aws.Requests.Count);
    }

    [Theory]
    [InlineData("POST", "?uploads")]
    [InlineData("PUT", "partNumber=1")]
    [InlineData("POST", "uploadId=")]
    public async Task An_upload_survives_a_lost_reply(string method, string query)
    {
        Aws.CutReply(request => request.Method == method && request.Target.Contains(query));
        await UploadAsync(Content.Noise(9 * Megabyte));
        Assert.Equal(2, Aws.Requests.Count(request => request.Method == method && request.Target.Contains(query)));
    }

    [Fact]
    public async Task An_abandoned_upload_leaves_no_parts_even_when_cancelled()
    {
        using CancellationTokenSource stop = new();
        await using (var upload = Store.Create($"s3://{Lake}/file", stop.Token))
        {
            await upload.WriteAsync(Content.Noise(17 * Megabyte));
            Assert.Single((await S3.ListMultipartUploadsAsync(Lake)).MultipartUploads);
            await stop.CancelAsync();
        }

        Assert.Empty((await S3.ListMultipartUploadsAsync(Lake)).MultipartUploads ?? []);
        Assert.Empty(await KeysAsync(Lake));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(Megabyte, 1)]
    [InlineData(6 * Megabyte + 1, 7)]
    public async Task A_download_takes_one_request_for_each_range(int size, int requests)
    {
        var content = Content.Noise(size);
        AssertSame(content, await DownloadAsync(await DropAsync("file", content)));
        Assert.Equal(requests, Aws.Requests.Count);
    }

    [Fact]
    public async Task A_dropped_download_resumes_where_it_stopped()
    {
        var content = Content.Noise(500_000);
        Aws.CutReply(_ => true, afterBytes: 100_000, times: 2);
        AssertSame(content, await DownloadAsync(await DropAsync("file", content)));
        Assert.Equal(
            [null, "bytes=100000-499999", "bytes=200000-499999"],
            Aws.Requests.Select(request => request.Header("Range"))
        );
    }

    [Fact]
    public async Task An_object_that_is_replaced_while_it_is_read_is_never_mixed()
    {
        await using var stream = await Store.OpenAsync(
            Stored(await DropAsync("file", Content.Noise(3 * Megabyte))),
            Megabyte,
            default
        );
        stream.ReadExactly(new byte[Megabyte]);
        Assert.Single(Aws.Requests);
        await DropAsync("file", new byte[3 * Megabyte]);
        Assert.Throws<ObjectChangedException>(() => stream.ReadByte());
        Assert.Throws<ObjectChangedException>(() => stream.ReadByte());
    }

    [Fact]
    public async Task A_version_id_reads_what_was_replaced()
    {
        await KeepVersionsAsync();
        var first = await DropAsync("file", [1]);
        await DropAsync("file", [2]);
        Assert.Equal([1], await DownloadAsync(first));
    }

    [Fact]
    public async Task An_archived_object_is_unavailable()
    {
        var drop = await DropAsync("file", [1], S3StorageClass.Glacier);
        Assert.Contains(
            "Restore it",
            (await Assert.ThrowsAsync<UnavailableException>(() => DownloadAsync(drop))).Message
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2 * Megabyte)]
    [InlineData(9 * Megabyte)]
    public async Task A_wrong_size_in_an_event_cannot_cut_an_object_short(int size)
    {
        var drop = await DropAsync("file", new byte[3 * Megabyte]);
        await Assert.ThrowsAsync<BadDataException>(() => DownloadAsync(drop with { Size = size }));
    }

    [Fact]
    public async Task An_object_too_large_for_one_copy_is_published_in_parts()
    {
        var content = Content.Noise(1000);
        await DropAsync("staged", content);
        Aws.Refuse(_ => true, Reply.S3Error(400, "InvalidRequest"), times: 1);
        Assert.True(await Store.TryPublishAsync($"s3://{Raw}/staged", $"s3://{Lake}/file", default));
        AssertSame(content, await ContentAsync(Lake, "file"));
        Assert.Contains(Aws.Requests, request => request.Header("x-amz-copy-source-range") == "bytes=0-999");
    }

    private static void AssertSame(byte[] expected, byte[] found) => Assert.Equal(expected.AsSpan(), found.AsSpan());

    private static StoredObject Stored(Drop drop) =>
        new($"s3://{drop.Bucket}/{drop.Key}", drop.ETag, drop.Size, default) { VersionId = drop.VersionId };

    private async Task<byte[]> DownloadAsync(Drop drop)
    {
        await using var stream = await Store.OpenAsync(Stored(drop), 4 * Megabyte, default);
        MemoryStream content = new();
        stream.CopyTo(content);
        return content.ToArray();
    }

    private async Task UploadAsync(byte[] content)
    {
        await using (var upload = Store.Create($"s3://{Lake}/file", default))
        {
            for (var at = 0; at < content.Length; at += 70_001)
                await upload.WriteAsync(content.AsMemory(at, Math.Min(70_001, content.Length - at)));
            await upload.CompleteAsync();
        }

        AssertSame(content, await ContentAsync(Lake, "file"));
    }
}
