using System.Net;
using System.Net.Sockets;
using Gluelet.Aws.S3;
using Gluelet.Storage;

namespace Gluelet.IntegrationTests;

public sealed class S3StoreTests(Emulators emulators) : CloudTest(emulators)
{
    private S3Store Store => field ??= new(new(Account));

    private string State => $"s3://{Lake}/state";

    [Fact]
    public async Task A_conditional_write_holds_only_for_the_expected_version()
    {
        Assert.Null(await Store.ReadAsync(State, default));
        var first = await Store.TryWriteAsync(State, [1], null, default);
        Assert.Null(await Store.TryWriteAsync(State, [2], null, default));
        var second = await Store.TryWriteAsync(State, [3], first, default);
        Assert.Null(await Store.TryWriteAsync(State, [4], first, default));
        await Store.DeleteIfUnchangedAsync(State, first, default);

        var found = await Store.ReadAsync(State, default);
        Assert.Equal(("03", second), (Convert.ToHexString(found.Content), found.Version));
        await Store.DeleteIfUnchangedAsync(State, second, default);
        await Store.DeleteIfUnchangedAsync(State, second, default);
        Assert.Null(await Store.TryWriteAsync(State, [5], second, default));
        Assert.Empty(await KeysAsync(Lake));
    }

    [Theory]
    [InlineData(409, "ConditionalRequestConflict")]
    [InlineData(503, "SlowDown")]
    [InlineData(500, "InternalError")]
    [InlineData(400, "RequestTimeout")]
    public async Task A_passing_refusal_is_retried(int status, string code)
    {
        Aws.Refuse(_ => true, Reply.S3Error(status, code), times: 2);
        Assert.NotNull(await Store.TryWriteAsync(State, [7], null, default));
        Assert.Equal([7], await ContentAsync(Lake, "state"));
    }

    [Fact]
    public async Task A_write_whose_reply_was_lost_fails_against_itself()
    {
        Aws.CutReply(_ => true);
        Assert.Null(await Store.TryWriteAsync(State, [7], null, default));
        Assert.Equal([7], await ContentAsync(Lake, "state"));
    }

    [Fact]
    public async Task A_copy_that_fails_inside_a_success_is_retried()
    {
        await Store.TryWriteAsync(State, [7], null, default);
        Aws.Refuse(_ => true, Reply.S3Error(200, "InternalError"), times: 1);
        Assert.True(await Store.TryPublishAsync(State, State + "-copy", default));
        Assert.Equal([7], await ContentAsync(Lake, "state-copy"));
        Assert.False(await Store.TryPublishAsync(State + "-missing", State, default));
    }

    [Theory]
    [InlineData("a b+c=d&e")]
    [InlineData("100%/%2F%20")]
    [InlineData("a/../b/./c")]
    [InlineData("a//b")]
    [InlineData("3월/é😀?#<'\">")]
    [InlineData("tab\tand\rreturn")]
    public async Task A_key_is_taken_literally(string key)
    {
        string folder = $"s3://{Lake}/x y+/",
            path = folder + key;
        await Store.TryWriteAsync(path, [1, 2], null, default);
        Assert.True(await Store.TryPublishAsync(path, path + "2", default));

        var listed = await Store.ListAsync(folder, recurse: true, default).ToListAsync();
        Assert.Equal([path, path + "2"], listed.Select(item => item.Path));
        Assert.Equal(listed[0].Id, (await Store.StatAsync(path, default)).Id);
        await using (var stream = await Store.OpenAsync(listed[1], 0, default))
            Assert.Equal(1, stream.ReadByte());
        await Store.DeleteAsync([path, path + "2"], default);
        Assert.Empty(await KeysAsync(Lake));
    }

    [Fact]
    public async Task A_listing_follows_its_pages_and_leaves_out_folder_markers()
    {
        string[] keys = [.. Enumerable.Range(10, StrictAws.PageSize + 5).Select(i => $"in/{i}")];
        foreach (var key in keys.Concat(["in/", "in/deep/", "in/deep/a", "inside"]))
            await DropAsync(key, []);

        Assert.Equal(
            keys.Select(key => $"s3://{Raw}/{key}"),
            await Store.ListAsync($"s3://{Raw}/in/", recurse: false, default).Select(item => item.Path).ToListAsync()
        );
        Assert.Equal(2, Aws.Requests.Count);
        Assert.Equal(keys.Length + 1, await Store.ListAsync($"s3://{Raw}/in/", recurse: true, default).CountAsync());
    }

    [Fact]
    public async Task Deletes_go_a_thousand_at_a_time()
    {
        foreach (var key in new[] { "0", "1000", "2001", "kept" })
            await DropAsync(key, []);
        await Store.DeleteAsync([.. Enumerable.Range(0, 2002).Select(i => $"s3://{Raw}/{i}")], default);
        Assert.Equal(["kept"], await KeysAsync(Raw));
        Assert.Equal(3, Aws.Requests.Count);
    }

    [Fact]
    public async Task A_key_that_fails_inside_a_delete_is_retried_or_named()
    {
        static Reply Failed(string code) =>
            Reply.Of(
                200,
                $"<DeleteResult><Error><Key>b</Key><Code>{code}</Code><Message>No</Message></Error></DeleteResult>"
            );
        string[] paths = [$"s3://{Raw}/a", $"s3://{Raw}/b"];
        await DropAsync("b", []);

        Aws.Refuse(_ => true, Failed("AccessDenied"), times: 1);
        Assert.StartsWith(
            $"{paths[1]}: cannot be deleted",
            (await Assert.ThrowsAsync<GlueletException>(() => Store.DeleteAsync(paths, default))).Message
        );
        Aws.Refuse(_ => true, Failed("InternalError"), times: 1);
        await Store.DeleteAsync(paths, default);
        Assert.Empty(await KeysAsync(Raw));
    }

    [Theory]
    [InlineData(403, "AccessDenied", "Allow s3:GetObject")]
    [InlineData(404, "NoSuchBucket", "the bucket does not exist")]
    [InlineData(400, "ExpiredToken", "refused the credentials")]
    [InlineData(301, "PermanentRedirect", "Set AWS_REGION")]
    public async Task A_lasting_refusal_names_the_path_and_the_remedy(int status, string code, string remedy)
    {
        Aws.Refuse(_ => true, Reply.S3Error(status, code));
        var message = (await Assert.ThrowsAnyAsync<GlueletException>(() => Store.ReadAsync(State, default))).Message;
        Assert.StartsWith(State, message);
        Assert.Contains(remedy, message);
    }

    [Fact]
    public async Task An_endpoint_that_takes_no_connection_is_named()
    {
        using Socket closed = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        S3Store store = new(new(Account with { Endpoint = $"http://{closed.LocalEndPoint}" }));
        Assert.StartsWith(
            $"{State}: no answer from http://{closed.LocalEndPoint}",
            (await Assert.ThrowsAsync<GlueletException>(() => store.ReadAsync(State, default))).Message
        );
    }
}
