using System.Text.Json.Nodes;

namespace Gluelet.Tests.Sources;

/// <summary>JSON as databases and services export it.</summary>
public sealed class ExportTests : SourceBench
{
    private const string DynamoDb = "'unwrap': 'dynamodb'";
    private const string MongoDb = "'unwrap': 'mongodb'";

    public static TheoryData<string, string, string> Exports { get; } =
        new()
        {
            {
                "{'Item':{'n':{'N':'1.5'},'z':{'NULL':true},'ns':{'NS':['1','2']},'l':{'L':[{'M':{'S':{'N':'2'}}}]}}}",
                DynamoDb + ", 'jsonPath': '$.Item'",
                "{'l':[{'S':2}],'n':1.5,'ns':[1,2],'z':null}"
            },
            { "{'M':{'M':{'M':{'S':'y'}}}}", DynamoDb, "{'M':{'M':'y'}}" },
            {
                "{'op':'INSERT','dynamodb':{'NewImage':{'S':{'S':'x'}},'n':{'N':'1e'}}}",
                DynamoDb,
                "{'dynamodb':{'NewImage':{'S':'x'},'n':'1e'},'op':'INSERT'}"
            },
            {
                "{'_id':{'$oid':'ab'},'d':{'$numberDouble':'1'},'l':[{'$numberLong':'5000000000'}],'k':{'$minKey':1}}",
                MongoDb,
                "{'_id':'ab','d':1.0,'k':{'$minKey':1},'l':[5000000000]}"
            },
            {
                "{'u':{'$binary':{'base64':'AAAAAAAAAAAAAAAAAAAABw==','subType':'04'}}}",
                MongoDb,
                "{'u':'00000000-0000-0000-0000-000000000007'}"
            },
            {
                "'{\\'id\\':1}'\n'[{\\'id\\':2},{\\'id\\':3}]'\n{'id':4}",
                "'unwrap': 'string'",
                "{'id':1} {'id':2} {'id':3} {'id':4}"
            },
            {
                "{'Records':[{'body':'{\\'id\\':1}'}]}",
                "'unwrap': 'string', 'jsonPath': '$.Records[*].body'",
                "{'id':1}"
            },
            {
                "[1,'a',['x']]\n[2]\n[3,'c',[],true]",
                "'columnNames': 'id,name,tags'",
                "{'_c3':true,'id':3,'name':'c','tags':[]} {'_c3':null,'id':1,'name':'a','tags':['x']} {'_c3':null,'id':2,'name':null,'tags':null}"
            },
            {
                "{'rows':[[1,2],[3,4]]}",
                "'columnNames': ['a','b'], 'jsonPath': '$.rows[*]'",
                "{'a':1,'b':2} {'a':3,'b':4}"
            },
            {
                "{'k1':{'id':1},'k\\u00e9':{'id':2,'KEY':'own'}}",
                "'jsonPath': '$.*', 'attachKey': 'key'",
                "{'KEY_1':'own','id':2,'key':'ké'} {'KEY_1':null,'id':1,'key':'k1'}"
            },
            {
                "{'a':{'l':[{'id':1}]},'b':{'l':[{'id':2}]}}",
                "'jsonPath': '$.*.l[*]', 'attachKey': 'k', 'schema': 'id int'",
                "{'id':1,'k':'a'} {'id':2,'k':'b'}"
            },
            { "{'id':1}\nnull\n{'id':2}", "", "{'id':1} {'id':2}" },
            {
                "{'messageType':'CONTROL_MESSAGE','owner':'CloudwatchLogs','logEvents':[{'id':0}]}{'messageType':'DATA_MESSAGE','logEvents':[{'id':1}]}",
                "'jsonPath': '$.logEvents[*]'",
                "{'id':1}"
            },
            { "{'p':'1.234,56'}", "'schemaHints': 'p decimal(9,2)', 'locale': 'de_DE'", "{'p':1234.56}" },
        };

    [Theory]
    [MemberData(nameof(Exports))]
    public async Task An_export_gives_these_rows(string text, string options, string rows)
    {
        Folder.Write("in/a", text.Replace('\'', '"'));
        Assert.Equal("", Succeeds(await ReadAsync("json", options)).Error);
        Assert.Equal(rows, Rows());
    }

    [Theory]
    [InlineData("1772323201", "seconds", 1772323201000000)]
    [InlineData("1772323201123.5", "millis", 1772323201123500)]
    [InlineData("'1772323201123456'", "auto", 1772323201123456)]
    [InlineData("1772323201123456789", "auto", 1772323201123456)]
    [InlineData("'-1'", "nanos", -1)]
    [InlineData("'2026-03-01T00:00:01Z'", "millis", 1772323201000000)]
    public async Task An_epoch_counts_its_unit(string value, string unit, long micros)
    {
        Folder.Write("in/a", $"{{'t': {value}}}".Replace('\'', '"'));
        Succeeds(await ReadAsync("json", $"'schemaHints': 't timestamp', 'epochUnit': '{unit}'"));
        Assert.Equal($"{{'t':{micros}}}", Rows("epoch_us(t) AS t"));
    }

    [Theory]
    [InlineData("1e30", "'schemaHints': 'v timestamp', 'epochUnit': 'auto'")]
    [InlineData("1772323201123", "'schemaHints': 'v timestamp', 'epochUnit': 'seconds'")]
    [InlineData("'1.5'", "'schemaHints': 'v double', 'locale': 'de'")]
    [InlineData("{'$date':{'$numberLong':'9223372036854775807'}}", MongoDb)]
    public async Task What_is_no_such_value_is_rescued(string value, string options)
    {
        Folder.Write("in/a", $"{{'v': {value}}}".Replace('\'', '"'));
        Succeeds(await ReadAsync("json", options));
        Assert.Equal("{'lost':true,'kept':true}", Rows("v IS NULL AS lost, _rescued_data IS NOT NULL AS kept"));
    }

    [Fact]
    public async Task A_MongoDB_date_is_a_timestamp_and_other_text_is_not()
    {
        Folder.Write("in/a", """{"at": {"$date": {"$numberLong": "-86400000"}}, "s": "2026-03-01T00:00:00Z"}""");
        Succeeds(await ReadAsync("json", MongoDb + ", 'timestampFormat': 'dd/MM/yyyy HH:mm'"));
        Assert.Equal("{'t':-86400000,'s':'2026-03-01T00:00:00Z'}", Rows("epoch_ms(\"at\") AS t, s"));
    }

    [Fact]
    public async Task A_corrupt_record_keeps_its_text_and_its_line()
    {
        Folder.Write("in/a", "\"{\\\"id\\\":\\n1}\"\n\n\"timeout\"\n{broken\n");
        Assert.Contains(
            "line 3: expected a string that holds a JSON object",
            Succeeds(await ReadAsync("json", "'unwrap': 'string'")).Error
        );
        Assert.Equal("{'c':'\\'timeout\\''} {'c':'{broken'} {'c':null}", Rows("_corrupt_record AS c"));
    }

    [Fact]
    public async Task Keys_reach_their_rows_in_a_document_of_many_chunks()
    {
        const int Count = 60_000;
        Folder.Write(
            "in/a",
            $"{{\"users\":{{{string.Join(',', Enumerable.Range(0, Count).Select(n => $"\"u{n}\":{{\"id\":{n},\"pad\":\"{n:D30}\"}}"))}}}}}"
        );
        Succeeds(await ReadAsync("json", "'jsonPath': '$.users.*', 'attachKey': 'k'"));
        Assert.Equal($"{{'n':{Count}}}", Rows("count(DISTINCT id) FILTER (k = 'u' || id) AS n"));
    }

    [Fact]
    public async Task Any_damage_gives_rows_or_a_clean_error()
    {
        Random dice = new(14);
        foreach (object[] export in Exports)
        {
            byte[] whole = System.Text.Encoding.UTF8.GetBytes(((string)export[0]).Replace('\'', '"'));
            for (int n = 0; n < 40; n++)
                Folder.Write($"in/{n}", Mutations.Of(whole, dice));

            Outcome run = await ReadAsync("json", (string)export[1]);

            Assert.True(run.Code is 0 or 1 && !run.Error.Contains("a fault in Gluelet"), run.Error);
            Directory.Delete(Folder.Path + "out", recursive: true);
        }
    }

    [Theory]
    [InlineData("{'Item':{'id':{'N':'1'}}}\n{'Item':{'id':{'N':'2'}}}", "'jsonPath':'$.Item','unwrap':'dynamodb'")]
    [InlineData("{'id':1,'_id':{'$oid':'a'}}\n{'id':2}", "'unwrap':'mongodb'")]
    [InlineData("'{\\'id\\':1}'\n'{\\'id\\':2}'", "'unwrap':'string'")]
    [InlineData("{'columns':['id','n'],'data':[[1,5],[2,6]]}", "'jsonPath':'$.data[*]','columnNames':['id','n']")]
    [InlineData("{'u1':{'id':1},'u2':{'id':2}}", "'jsonPath':'$.*','attachKey':'key'")]
    [InlineData(
        "{'id':1,'ts':1772323201123}\n{'id':2,'ts':1772323201124}",
        "'epochUnit':'millis','schemaHints':'ts timestamp'"
    )]
    [InlineData("{'id':1,'p':'12,50'}\n{'id':2,'p':'1.200'}", "'locale':'de-DE','schemaHints':'p double'")]
    [InlineData("{'id':1,'p':'1,200','a':{'x':1},'b':{'x':2}}\n{'id':2}", "")]
    public async Task Init_writes_the_options_for_a_shape(string text, string options)
    {
        Folder.Write("export/data/a.json", text.Replace('\'', '"'));
        Folder.Write("export/manifest-files.json", """{"itemCount": 2}""");
        Folder.Write("export/manifest-files.md5", "3+bDiUuOa2pIJvUyxOjcoQ==");

        JsonObject written = await InitAndRunAsync();

        written.Remove("exclusions");
        Assert.Equal(Json($"{{{options}}}").ToJsonString(), written.ToJsonString());
        Assert.Equal("{'id':1} {'id':2}", Rows("id", "out/export"));
    }

    [Fact]
    public async Task Init_sees_keys_that_are_data_and_counts_values_in_every_object()
    {
        foreach (int part in new[] { 0, 1 })
            Folder.Write(
                $"export/{part}.json",
                string.Join(
                    '\n',
                    Enumerable
                        .Range(300 * part, 300)
                        .Select(n => $$"""{"kind":"k{{2 * part + n % 2}}","seen":{"u{{n}}":{"n":1} } }""")
                )
            );

        Assert.Equal("seen map<string,struct<n:bigint>>", (await InitAndRunAsync()).TextAt("schemaHints"));
        Assert.Contains(
            "4 values",
            (await CallAsync("init", Folder.Path + "export", "--output", Folder.Path + "again.json")).Output
        );
    }

    [Fact]
    public async Task Init_finds_CSV_in_an_archive_and_its_separator()
    {
        Directory.CreateDirectory(Folder.Path + "export");
        File.WriteAllBytes(
            Folder.Path + "export/a.zip",
            Compression.Archives.Bundle("zip", ("x.csv", "id;n\n1;a\n"u8.ToArray()))
        );

        Assert.Equal(";", (await InitAndRunAsync()).TextAt("sep"));
        Assert.Equal("{'id':1}", Rows("id", "out/export"));
    }

    [Fact]
    public async Task What_a_path_misses_is_named()
    {
        Folder.Write("in/broken", "{\"Q\":[{\"a\":1}]}\n{\"Q\":[\n");
        File.WriteAllBytes(
            Folder.Path + "in/a.zip",
            Compression.Archives.Bundle("zip", ("a", "{\"R\":[{\"a\":1}]}"u8.ToArray()), ("b", "{\"Q\":1}"u8.ToArray()))
        );

        string warnings = Succeeds(await ReadAsync("json", "'jsonPath': '$.R[*]'")).Error;

        Assert.Contains("entry 'b': jsonPath $.R[*] matches nothing", warnings);
        Assert.Contains("run gluelet bookmark forget", warnings);
    }

    [Fact]
    public async Task Other_fields_further_down_a_log_fail_it_even_among_comments()
    {
        Folder.Write("in/a", "#Fields: a b\n1 2\n#Fields: b a\n3 4\n");
        Fails(await ReadAsync("csv", "'header': true, 'comment': '#'"), 1, "names other fields");
    }

    private async Task<JsonObject> InitAndRunAsync()
    {
        string job = Folder.Path + "job.json";
        Succeeds(await CallAsync("init", Folder.Path + "export", "--output", job));
        Succeeds(await CallAsync("run", job));
        return JsonNode.Parse(File.ReadAllText(job)).At("source", "format_options").AsObject();
    }
}
