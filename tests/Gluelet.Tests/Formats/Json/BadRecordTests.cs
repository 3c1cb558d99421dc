using System.Text.Json.Nodes;
using Gluelet.Formats;
using static Gluelet.Tests.Formats.Json.JsonBench;

namespace Gluelet.Tests.Formats.Json;

public class BadRecordTests
{
    private const string Messy = "{'k':1}\n{'k':'two','extra':1}\n{'k' 3}\n";

    [Fact]
    public void A_value_that_does_not_fit_is_rescued_under_its_path() =>
        Expect(
            "{'schema':'l array<struct<x:int>>, n array<int>, m map<string,struct<y:int>>'}",
            "{'l':[{'x':1},{'x':1.50}],'n':[1,'a'],'m':{'a b':{'y':[ true ]}}}",
            "{'l':[{'x':1},{'x':null}],'n':null,'m':{'a "
                + "b':{'y':null}},'_rescued_data':'{`l[1].x`:1.50,`n`:[1,`a`],`m.`a b`.y`:[true]}'}"
        );

    [Fact]
    public void What_was_read_leniently_is_rescued_as_strict_JSON() =>
        Expect(
            "{'schema':'k int','allowUnquotedFieldNames':true,'allowNumericLeadingZeros':true}",
            "{k:{a:´it\\´s´,b:-007,c:NaN}}",
            "{'k':null,'_rescued_data':'{`k`:{`a`:`it's`,`b`:-7,`c`:`NaN`}}'}"
        );

    [Fact]
    public void With_a_rescue_column_only_broken_JSON_is_dropped() =>
        Expect(
            "{'schema':'k int','rescuedDataColumn':'rest','mode':'DROPMALFORMED'}",
            Messy,
            "{'k':1,'rest':null}",
            "{'k':null,'rest':'{`k`:`two`,`extra`:1}'}"
        );

    [Fact]
    public void A_second_spelling_and_a_key_with_no_name_are_not_lost()
    {
        Expect("{'schema':'e int','rescuedDataColumn':'rest'}", "{'E':1,'e':2}", "{'e':2,'rest':'{`E`:1}'}");
        Expect("{}", "{'':1,'k':2}", "{'k':2,'_rescued_data':'{````:1}'}");
    }

    [Fact]
    public void The_rows_of_an_array_on_a_line_stand_and_fall_together()
    {
        Expect("{'schema':'k int','mode':'DROPMALFORMED'}", "[{'k':1},{'k':'x'}]\n{'k':3}", "{'k':3}");
        using JsonBench bench = new JsonBench("{'schema':'k int, _corrupt_record string'}").Read("[{'k':1},{'k':'x'}]");
        Assert.Equal(new RecordCounts(Rows: 2, Corrupt: 2, Rescued: 1, Dropped: 0), bench.Result.Counts);
    }

    [Fact]
    public void Counts_and_warnings_tell_what_went_where()
    {
        using JsonBench bench = new JsonBench("{'schema':'k int'}").Read(Messy);
        Assert.Equal(new RecordCounts(Rows: 3, Corrupt: 1, Rescued: 1, Dropped: 0), bench.Result.Counts);
        Assert.Equal(
            [
                "0.json: line 3: expected ':', found '3}'. Such records are kept in _corrupt_record",
                "0.json: line 2: field k: expected int, found \"two\". Such values are kept in _rescued_data",
            ],
            bench.Result.Warnings.Select(warning => warning.Replace(bench.Folder.Path, ""))
        );
    }

    [Fact]
    public void Bad_records_go_to_one_file_however_often_the_object_is_read()
    {
        using JsonBench bench = new JsonBench("{'schema':'k int','badRecordsPath':'bad'}").Read(Messy);
        Assert.Equal(["{'k':1}"], bench.Rows);
        Assert.Equal(2, bench.Result.Counts.Dropped);
        string[] lines = File.ReadAllLines(Assert.Single(Directory.GetFiles(bench.Folder.Path + "bad/bad_records")));
        Assert.Equal(
            ["{\"k\" 3}", "{\"k\":\"two\",\"extra\":1}"],
            lines.Select(line => (string)JsonNode.Parse(line)["record"]).Order(StringComparer.Ordinal)
        );
    }

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    [InlineData("\r")]
    public void A_failure_names_the_object_the_line_the_field_and_both_sides(string lineEnd)
    {
        using JsonBench bench = new("{'schema':'s struct<n:int>','mode':'FAILFAST'}") { ChunkBytes = 1000 };
        bench.Read(
            "{}",
            string.Concat(Enumerable.Repeat("{'s':{'n':1}}" + lineEnd, 1233)) + "{'s':{'n':'x'}}" + lineEnd,
            "{}"
        );
        Assert.EndsWith("1.json: line 1234: field s.n: expected int, found \"x\"", bench.Failure);
    }

    [Fact]
    public void Every_bad_object_of_a_group_is_found_in_one_go()
    {
        using JsonBench bench = new JsonBench().Read("oops", "{'k':1}", "<html>", "{'k':2}");
        Assert.Equal(
            ["0.json", "2.json"],
            bench.Result.Failures.Select(failure => Path.GetFileName(failure.Source.Path))
        );
    }

    [Fact]
    public void An_empty_string_does_not_fail_a_column_that_turns_out_to_be_text() =>
        Expect(
            "{'mode':'FAILFAST'}",
            $"{{'q':1}}\n{{'q':''}}{new string(' ', 90)}\n{{'q':'x'}}",
            "{'q':'1'}",
            "{'q':''}",
            "{'q':'x'}"
        );

    [Fact]
    public void The_source_can_be_attached_to_every_row()
    {
        using JsonBench bench = new JsonBench("{'attachFilename':'file','attachTimestamp':'at'}").Read(
            "{'k':1}\nx",
            "{'k':2}"
        );
        long seconds = new DateTimeOffset(File.GetLastWriteTimeUtc(bench.Folder.Path + "1.json")).ToUnixTimeSeconds();
        Assert.Equal(
            ["0.json", "0.json", "1.json"],
            DuckDb.Texts($"SELECT parse_filename(file) FROM {bench.Table} WHERE abs(epoch(\"at\") - {seconds}) < 60")
        );
    }

    [Theory]
    [InlineData("binary", "'AQID'", @"'\\x01\\x02\\x03'")]
    [InlineData("float", "1.5", "1.5")]
    [InlineData("tinyint", "-128", "-128")]
    [InlineData("timestamp_ntz", "'0001-01-01 00:00:00.000001'", "'0001-01-01 00:00:00.000001'")]
    [InlineData("struct<t:timestamp>", "{'t':'9999-12-31T23:59:59.999999Z'}", "{'t':'9999-12-31 23:59:59.999999+00'}")]
    [InlineData("string", @"'\ud83d-\udc00'", "'\uFFFD-\uFFFD'")]
    public void A_value_takes_its_declared_type(string type, string value, string cell) =>
        Expect($"{{'schema':'v {type}'}}", $"{{'v':{value}}}", $"{{'v':{cell}}}");

    [Theory]
    [InlineData("dd/MM/yyyy HH:mm", "UTC", "06/05/2031 07:08", "2031-05-06 07:08:00")]
    [InlineData("yyyy-MM-dd´T´HH:mm:ss[.SSS][XXX]", "UTC", "2031-05-06T07:08:09.5+02:00", "2031-05-06 05:08:09.5")]
    [InlineData("EEE MMM dd HH:mm:ss Z yyyy", "UTC", "Tue May 06 07:08:09 -0100 2031", "2031-05-06 08:08:09")]
    [InlineData("M/d/yy h:mm a", "Asia/Seoul", "5/6/31 7:08 PM", "2031-05-06 10:08:00")]
    [InlineData("yyyyMMddHHmmss", "America/New_York", "20310309023000", "2031-03-09 07:30:00")]
    [InlineData("yyyy-MM-dd HH:mm", "Europe/Berlin", "2031-10-26 02:30", "2031-10-26 00:30:00")]
    public void Java_patterns_and_zones_are_read_as_Java_does(string pattern, string zone, string text, string utc) =>
        Expect(
            $"{{'schema':'t timestamp','timestampFormat':'{pattern}','timeZone':'{zone}'}}",
            $"{{'t':'{text}'}}",
            $"{{'t':'{utc}+00'}}"
        );
}
