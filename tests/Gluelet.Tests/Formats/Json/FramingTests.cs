using System.IO.Compression;
using System.Text;
using static Gluelet.Tests.Formats.Json.JsonBench;

namespace Gluelet.Tests.Formats.Json;

public class FramingTests
{
    private static readonly string[] s_records =
    [
        .. Enumerable.Range(0, 200).Select(i => $"{{'k':{i},'s':'}}{{],é{i}'}}"),
    ];

    public static TheoryData<string, string> Layouts =>
        new()
        {
            { "{}", string.Join('\n', s_records) },
            { "{}", string.Join("\r\n\r\n", s_records) + "\r\n" },
            { "{}", string.Join('\r', s_records) },
            { "{}", string.Concat(s_records) },
            { "{}", string.Join(",\n", s_records) },
            { "{}", string.Concat(s_records.Select(record => $"\uFEFF{record}\n")) },
            { "{}", string.Concat(s_records.Select(record => $"\u001E{record}\n")) },
            { "{}", $"[{string.Join(',', s_records)}]" },
            { "{}", $"[\n{string.Join(",\n", s_records)}\n]\n" },
            { "{}", $"[{string.Join(",\n", s_records)}]" },
            { "{}", string.Concat(s_records.Select(record => record.Replace("'k'", "\r\n  'k'") + "\r\n")) },
            { "{'multiline':true}", string.Join('\n', s_records) },
            { "{'lineSep':'~~'}", string.Join("~~", s_records) },
            { "{'allowComments':true}", $"// it's a list ]\n[ /* \" {{ */\n{string.Join(", // }\n", s_records)}]" },
            {
                "{'jsonPath':'$.Records[*]'}",
                $"{{'meta':{{'Records':[{string.Join(',', s_records)}]}},'Rec\\u006frds':[{string.Join(',', s_records)}],'n':1}}"
            },
            { "{'jsonPath':'Records','multiline':false}", $"{{\n 'Records' : [\n{string.Join(",\n", s_records)}]}}" },
            {
                "{'jsonPath':'$.by-id.*'}",
                $"{{'by-id':{{{string.Join(',', s_records.Select((record, i) => $"'{i}':{record}"))}}}}}"
            },
            {
                "{'jsonPath':'$.a.[1].b[?(@.k >= 0)]'}",
                $"{{'a':[0,{{'b':[{{'k':-1}},{string.Join(',', s_records)}]}}]}}"
            },
            {
                "{'jsonPath':'$.b[?(@.k >= $.least)]'}",
                $"{{'b':[{{'k':-1}},{string.Join(',', s_records)}],'least':0}}"
            },
            { "{'jsonPath':'$.b[1:]'}", $"{{'b':[{{'k':-1}},{string.Join(',', s_records)}]}}" },
        };

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Every_layout_gives_the_same_rows(string options, string text) => Expect(options, text, s_records);

    [Fact]
    public void Huge_records_keep_their_place_among_small_ones_and_a_later_field_still_counts()
    {
        string Record(int k, int length) => $"{{'k':{k},'s':'{new string('x', length)}'}}\n";
        using JsonBench bench = new JsonBench().Read(
            Record(0, 1) + Record(1, 26_000_000) + Record(2, 2) + Record(3, 18_000_000) + "{'k':4,'late':true}"
        );
        Assert.Equal(
            ["0 1", "1 26000000", "2 2", "3 18000000", "4 true"],
            DuckDb.Texts($"SELECT concat_ws(' ', k, length(s), late) FROM {bench.Table}")
        );
    }

    [Fact]
    public void A_wrapper_may_be_larger_than_the_record_limit_but_a_record_may_not()
    {
        using JsonBench bench = new("{'jsonPath':'$.r[*]','maxRecordBytes':100}") { ChunkBytes = 64 };
        Assert.Equal(s_records, bench.Read($"{{'r':[{string.Join(',', s_records)}]}}").Rows);
        Assert.Contains("limit", bench.Read($"{{'r':[{{'k':'{new string('x', 500)}'}}]}}").Failure);
        Assert.Contains("maxRecordBytes", FailureOf("{'maxRecordBytes':100}", $"{{'k':'{new string('x', 100)}'}}"));
    }

    [Theory]
    [InlineData("{}", "{'k':1}{'k' 2}{'k':3}", "{`k` 2}")]
    [InlineData("{}", "{'k':1} oops\n{'k':3}", "oops")]
    [InlineData("{}", "{'k':1}\n{'k':'cu\n{'k':3}", "{`k`:`cu")]
    [InlineData("{}", "[\n {'k':1},\n {'k' 2},\n {'k':3}\n]", "{`k` 2}")]
    [InlineData("{}", "[\n {'k':1},\n 2,\n {'k':3}\n]", "2")]
    [InlineData("{'multiline':true}", "{'k':1}\n{'k':\n{'k':3}\n", "{`k`:")]
    [InlineData("{'multiline':true}", "{'k':1}\n{'k':2\n{'k':3}\n", "{`k`:2")]
    [InlineData("{'multiline':true,'jsonPath':'$.r[*]'}", "{'r':[{'k':1},{'k':2,},{'k':3}]}", "{`k`:2,}")]
    public void A_broken_record_spoils_only_itself(string options, string text, string corrupt) =>
        Expect(
            options,
            text,
            "{'_corrupt_record':null,'k':1}",
            $"{{'_corrupt_record':'{corrupt}','k':null}}",
            "{'_corrupt_record':null,'k':3}"
        );

    [Theory]
    [InlineData(64)]
    [InlineData(1 << 20)]
    public void A_document_that_is_cut_short_fails(int chunkBytes)
    {
        using JsonBench bench = new() { ChunkBytes = chunkBytes };
        Assert.Contains("0.json", bench.Read($"[\n{string.Join(",\n", s_records)},\n").Failure);
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("utf-32", false)]
    [InlineData("utf-32BE", true)]
    [InlineData("utf-32BE", false)]
    public void Unicode_is_detected_inside_gzip_too(string name, bool hasMark)
    {
        MemoryStream packed = new();
        using (GZipStream gzip = new(packed, CompressionLevel.Fastest))
            gzip.Write(Encoding.GetEncoding(name).GetBytes((hasMark ? "\uFEFF" : "") + "{\"s\":\"서울😀\"}\r\n"));
        using JsonBench bench = new();
        Assert.Equal(["{'s':'서울😀'}"], bench.Read(packed.ToArray()).Rows);
    }

    [Theory]
    [InlineData("Shift_JIS", "955C", "表")]
    [InlineData("MS932", "955C", "表")]
    [InlineData("cp949", "B9CEBCF6", "민수")]
    [InlineData("windows-1252", "80E9", "€é")]
    [InlineData("latin1", "E9", "é")]
    public void Another_encoding_needs_its_name_and_the_message_says_so(string name, string hex, string text)
    {
        byte[] bytes = [.. "{\"s\":\""u8, .. Convert.FromHexString(hex), .. "\"}\n"u8];
        using JsonBench named = new($"{{'encoding':'{name}'}}"),
            unnamed = new();
        Assert.Equal([$"{{'s':'{text}'}}"], named.Read(bytes).Rows);
        Assert.Contains("option encoding", unnamed.Read(bytes).Failure);
    }

    [Fact]
    public void Bytes_that_are_not_UTF8_are_kept_spelt_out()
    {
        using JsonBench bench = new JsonBench().Read([.. "{\"s\":\"a\"}\n{\"s\":\""u8, 0xE9, .. "\"}"u8]);
        Assert.Equal(@"{'_corrupt_record':'{`s`:`\\xE9`}','s':null}", bench.Rows[1]);
        Assert.Contains("line 2: expected UTF-8", Assert.Single(bench.Result.Warnings));
    }

    [Theory]
    [InlineData("")]
    [InlineData(" \r\n\n")]
    [InlineData("[]")]
    [InlineData("\uFEFF[\n null\n]\n")]
    public void Nothing_to_read_is_no_failure(string text) => Expect("{}", text);

    [Fact]
    public void A_path_that_matches_nothing_warns_but_an_empty_list_does_not()
    {
        using JsonBench bench = new("{'jsonPath':'$.r[*]'}");
        Assert.Contains("matches nothing", Assert.Single(bench.Read("{'R':[{'k':1}]}").Result.Warnings));
        Assert.Empty(bench.Read("{'r':[]}").Result.Warnings);
    }

    [Fact]
    public void Matches_inside_one_another_are_rows_of_their_own() =>
        Expect(
            "{'jsonPath':'$..n','schema':'k int'}",
            "{'n':{'k':1,'n':{'k':'x'}}}",
            "{'k':1,'_rescued_data':null}",
            "{'k':null,'_rescued_data':'{`k`:`x`}'}"
        );
}
