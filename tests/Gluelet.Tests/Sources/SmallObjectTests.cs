using System.Text;
using Gluelet.Tests.Compression;

namespace Gluelet.Tests.Sources;

/// <summary>Workers unpack small gzip objects side by side, and their claims are names of one file.</summary>
public sealed class SmallObjectTests : SourceBench
{
    [Fact]
    public async Task Rows_keep_their_order_and_a_fault_its_object_and_line()
    {
        int id = 0;
        foreach (int n in Enumerable.Range(0, 40))
            Put($"{n:00}", Lines(n == 7 ? 9000 : 3) + (n == 7 ? "{broken\n" : ""));
        File.AppendAllBytes(Folder.Path + "in/07", Archives.Pack("gzip", "\n"u8.ToArray()));
        File.WriteAllBytes(Folder.Path + "in/20", File.ReadAllBytes(Folder.Path + "in/20")[..^9]);

        var run = await ReadAsync("json");

        Fails(run, 1, "in/20");
        Assert.Contains("in/07: line 9001", run.Error);
        var ids = DuckDb
            .Texts($"SELECT id::VARCHAR FROM {DuckDb.Scan(Folder.Path + "out")} WHERE id IS NOT NULL")
            .Select(int.Parse);
        Assert.Equal(Enumerable.Range(0, id).Where(each => each is < 9057 or > 9059), ids);

        string Lines(int count) =>
            string.Concat(
                Enumerable.Range(0, count).Select(_ => $"{{\"id\":{id++},\"pad\":\"{new string('x', 300)}\"}}\n")
            );
    }

    [Fact]
    public async Task Forgetting_one_object_of_a_commit_leaves_the_others_claimed()
    {
        foreach (int n in Enumerable.Range(0, 4))
            Put($"{n}", $"{{\"id\":{n}}}");
        Succeeds(await ReadAsync("json"));

        Succeeds(await CallAsync("bookmark", "forget", Folder.Path + "job.json", Folder.Path + "in/0"));
        Succeeds(await ReadAsync("json"));
        Succeeds(await ReadAsync("json"));

        Assert.Equal("{'id':0} {'id':0} {'id':1} {'id':2} {'id':3}", Rows());
    }

    private void Put(string name, string text) =>
        File.WriteAllBytes(Folder.Write($"in/{name}", ""), Archives.Pack("gzip", Encoding.UTF8.GetBytes(text)));
}
