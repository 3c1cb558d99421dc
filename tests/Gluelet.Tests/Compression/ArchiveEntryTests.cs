using System.Text;
using Gluelet.Formats;
using Gluelet.Tests.Sources;
using static Gluelet.Tests.Compression.Archives;

namespace Gluelet.Tests.Compression;

/// <summary>Each entry of a zip or tar archive is read like a file, and the object commits or fails as one.</summary>
public sealed class ArchiveEntryTests : SourceBench
{
    public static TheoryData<string> Kinds => ["zip", "tar"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Each_entry_has_its_own_compression_encoding_and_layout(string kind)
    {
        Folder.Write(
            "in/a",
            Bundle(
                kind,
                ("./lines.json", Text("{'id':1}\n{'id':2}")),
                ("empty.json", []),
                ("../../indented.json", Text("[\n  {\n    'id': 3\n  }\n]")),
                ("/wide.json", [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes("{\"id\":4}")]),
                ("inner.zip", Bundle("zip", ("b.json.gz", Pack("gzip", Text("{'id':5}"))))),
                ("__MACOSX/lines.json", [0, 5, 22, 7]),
                ("out\\.hidden", Text("{'id':6}"))
            )
        );
        Folder.Write("in/b", Bundle("zip"));
        Folder.Write("in/c", Text("{'id':7}"));
        Assert.DoesNotContain("entry", Succeeds(await ReadAsync("json")).Error);
        Assert.Equal("{'id':1} {'id':2} {'id':3} {'id':4} {'id':5} {'id':7}", Rows());
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Each_entry_has_its_own_header_and_lines(string kind)
    {
        Folder.Write(
            "in/a",
            Bundle(kind, ("a.csv", Text("a,b\n1,2")), ("none.csv", []), ("b.csv", Text("\uFEFFb,a\n4,3\n5\n")))
        );
        Folder.Write("in/b", Bundle("zip"));
        Folder.Write("in/c", Text("a,b\n6,7"));
        Assert.Contains("in/a: entry 'b.csv': line 3", Succeeds(await ReadAsync("csv", "'header': true")).Error);
        Assert.Equal("{'a':'1','b':'2'} {'a':'3','b':'4'} {'a':'6','b':'7'} {'a':null,'b':'5'}", Rows("a, b"));
    }

    [Fact]
    public async Task Whole_text_gives_a_row_for_each_entry()
    {
        Folder.Write("in/a", Bundle("zip", ("a", Text("1\n2")), ("b", Text("3"))));
        Succeeds(await ReadAsync("text", "'wholetext': true"));
        Assert.Equal("{'value':'1\\n2'} {'value':'3'}", Rows());
    }

    [Fact]
    public async Task A_warning_names_the_entry_and_its_own_line()
    {
        byte[] inner = Bundle("tar", ("a.json", Records(9)), ("b\u001b.json", Text("{'id':1}\n{'id':\n{'id':2}")));
        Folder.Write("in/a", Bundle("zip", ("inner.tar", inner)));
        Assert.Contains(
            @"in/a: entry 'inner.tar', entry 'b\u001b.json': line 2",
            Succeeds(await ReadAsync("json")).Error
        );
    }

    [Theory]
    [InlineData("json")]
    [InlineData("csv")]
    public async Task A_bad_entry_is_named_and_its_whole_object_adds_no_rows(string format)
    {
        byte[] cut = Pack("gzip", Records(50))[..^9];
        Folder.Write("in/a", Bundle("tar", ("a", Records(20_000)), ("b.gz", cut)));
        Folder.Write("in/b", Text("{'id':1}"));
        Fails(await ReadAsync(format), 1, "in/a: entry 'b.gz': the gzip archive is cut short");
        Assert.Equal("{'n':1}", Rows("count(*) AS n"));
    }

    [Fact]
    public async Task An_entry_that_is_not_JSON_fails_as_a_file_would()
    {
        Folder.Write("in/a", Bundle("zip", ("a.json", Records(2)), ("README", Text("Read me"))));
        Fails(await ReadAsync("json"), 1, "entry 'README': it holds no readable record");
    }

    [Fact]
    public async Task Entries_count_towards_one_limit_at_every_depth()
    {
        Folder.Write("in/a", Bundle("zip", ("a", Bundle("tar", ("b", Records(1)), ("c", Records(1))))));
        Fails(await ReadAsync("json", "'maxArchiveEntries': 2"), 1, "more than 2 entries, which is the limit");
        Succeeds(await ReadAsync("json", "'maxArchiveEntries': 3"));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Archives_nest_four_deep_and_no_deeper(string kind)
    {
        byte[] archive = Records(1);
        for (int depth = 0; depth < 4; depth++)
            archive = Bundle(kind, ("a", archive));
        Assert.Equal(Records(1), Unpack(archive));
        Assert.Contains("more than 4 times", Refusal(Bundle(kind, ("a", archive))));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void An_archive_of_hidden_files_alone_is_refused(string kind) =>
        Assert.Contains("only hidden files, such as '_out/a.json'", Refusal(Bundle(kind, ("_out/a.json", Records(1)))));

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Archives_that_were_joined_are_refused_rather_than_half_read(string kind) =>
        Refusal([.. Bundle(kind, ("a", Text("1"))), .. Bundle(kind, ("a", Text("2")))]);

    [Fact]
    public void A_tar_archive_cut_anywhere_is_refused()
    {
        byte[] archive = Bundle("tar", ("a", Records(20)), (new string('b', 200), Records(3)));
        for (int length = 265; length < archive.Length; length++)
            Assert.Contains("the tar archive is cut short", Refusal(archive[..length]));
    }

    [Fact]
    public void A_large_zip_archive_is_read_from_a_temporary_file()
    {
        byte[] text = Records(120_000);
        byte[] archive = Bundle("zip", ("a", text));
        Assert.InRange(archive.Length, 1 << 20, int.MaxValue);
        Assert.True(text.AsSpan().SequenceEqual(Unpack(archive)));
        Assert.Contains("cut short", Refusal(archive[..^30]));
    }

    [Fact]
    public void A_workbook_is_refused() =>
        Assert.Contains("Save it as CSV", Refusal(Bundle("zip", ("[Content_Types].xml", Text("<Types/>")))));

    [Theory]
    [InlineData("a.csv.zip")]
    [InlineData("a.csv.xz")]
    [InlineData("a.csv.tar.gz")]
    [InlineData("*.csv.snappy")]
    public void A_name_suggests_the_format_under_its_compression(string name) =>
        Assert.Equal("csv", FileFormats.SuggestedBy(name).Name);

    private static byte[] Text(string text) => Encoding.UTF8.GetBytes(text.Replace('\'', '"'));
}
