namespace Gluelet.Tests.Sources;

/// <summary>CSV as spreadsheets and services save it.</summary>
public sealed class SpreadsheetTests : SourceBench
{
    private const string Inferred = "'header': true, 'inferSchema': true";
    private const string Table = "'connection_options': {'path': 'out'}, 'database': 'shop', 'table_name': 't'";

    [Theory]
    [InlineData("id,day\n1,x\nid,day\n\uFEFF\"id\",\"day\"\n2,y\n", "", "{'id':1,'day':'x'} {'id':2,'day':'y'}")]
    [InlineData("#Fields: a b\n1 2\n# note\n3 4\n", ", 'comment': '#'", "{'a':1,'b':2} {'a':3,'b':4}")]
    [InlineData("a;b\n192.168.100.200;1.500\n", ", 'sep': ';', 'locale': 'de'", "{'a':'192.168.100.200','b':1500}")]
    [InlineData("word\nword\n", "", "{'word':'word'}")]
    [InlineData("a,a\n1,2\n", "", "{'a0':1,'a1':2}")]
    [InlineData("id,city ,n\n1,Oslo,2\n", "", "{'id':1,'city':'Oslo','n':2}")]
    [InlineData("p,d\n+15550100123,+5\n", "", "{'p':'+15550100123','d':5}")]
    [InlineData("a,b\nt,f\n", ", 'schemaHints': 'a boolean'", "{'a':true,'b':'f'}")]
    [InlineData("a,b\n1,x,more\n", ", 'ignoreExtraCells': true", "{'a':1,'b':'x'}")]
    [InlineData("a,b\n1,2\n,\n", ", 'skipEmptyRows': true", "{'a':1,'b':2}")]
    [InlineData("a;b\n1.234,5;1 000\n", ", 'sep': ';', 'locale': 'de-DE'", "{'a':1234.5,'b':1000}")]
    [InlineData("a,b\n\"12,34,567.5\",1\n", ", 'locale': 'en-IN'", "{'a':1234567.5,'b':1}")]
    [InlineData(
        "#Version: 1.0\n#Fields: a b(c)\n1\tx y\n#Fields: a b(c)\n2\t-\n",
        "",
        "{'a':1,'b(c)':'x y'} {'a':2,'b(c)':'-'}"
    )]
    [InlineData(
        "#Software: IIS\r\n#Fields: a b\r\n1 x\r\n#Software: IIS\r\n2 y\r\n",
        "",
        "{'a':1,'b':'x'} {'a':2,'b':'y'}"
    )]
    [InlineData("a,b\n\"x\"y,z\",1\n", ", 'unescapedQuoteHandling': 'STOP_AT_CLOSING_QUOTE'", "{'a':'x\\'y,z','b':1}")]
    [InlineData("a,b\n\"x,y\"z\n", ", 'unescapedQuoteHandling': 'BACK_TO_DELIMITER'", "{'a':'\\'x','b':'y\\'z'}")]
    [InlineData("a,b\n\"x\"y,1\nz,2\n", ", 'unescapedQuoteHandling': 'SKIP_VALUE'", "{'a':'z','b':2} {'a':null,'b':1}")]
    [InlineData("a,b\n\"x#\\\",1\n", ", 'charToEscapeQuoteEscaping': '#'", "{'a':'x\\\\','b':1}")]
    [InlineData("a,b\n1,\"Main St\nOslo, Norway\"\n", "", "{'a':1,'b':'Main St\\nOslo, Norway'}")]
    public async Task A_file_gives_these_rows_and_no_warning(string text, string options, string rows)
    {
        Folder.Write("in/a.csv", text);
        Assert.Equal("", Succeeds(await ReadAsync("csv", Inferred + options)).Error);
        Assert.Equal(rows, Rows());
    }

    [Theory]
    [InlineData("id,t\n1,\"5 inch\n2,b\n3,pipe 6\"\n4,e\n", "line 2: a quoted cell spans lines", "'multiLine': true")]
    [InlineData("id,n\n1,5\n2,6\nTotal,11\n", "line 4: 'Total' makes the column id text", "'nullValue': 'Total'")]
    [InlineData("id,n\nno,kg\n1,5\n2,6\n", "line 2: 'no' makes the column id text", "'skipFirst': true")]
    [InlineData("a,b\n1,2\n,\n", "line 3: all its cells are empty", "'skipEmptyRows': false")]
    [InlineData("a,b\n\"C:\\\\x, y\",1\n", "line 2: \\\\ in quotes", "'escape': '\\\\'")]
    [InlineData("v id bytes status\n2 e 840 OK\n", "the same number of spaces", "'sep': ' '")]
    [InlineData("a,b\n\"1,5\",x\n", "Set the option locale", "'locale': 'fr'")]
    public async Task A_doubt_names_its_cause_and_the_cure_silences_it(string text, string warning, string cure)
    {
        Folder.Write("in/a.csv", text);
        Assert.Contains(warning, Succeeds(await ReadAsync("csv", Inferred)).Error);
        Directory.Delete(Folder.Path + "out", recursive: true);
        Assert.Equal("", Succeeds(await ReadAsync("csv", $"{Inferred}, {cure}")).Error);
    }

    [Fact]
    public async Task A_total_is_found_after_many_chunks()
    {
        Folder.Write("in/a.csv", "id,n\n" + string.Concat(Enumerable.Repeat("1,5\n", 200_000)) + "Total,1\n");
        Assert.Contains("line 200002: 'Total'", Succeeds(await ReadAsync("csv", Inferred)).Error);
    }

    [Theory]
    [InlineData("id,name\n1,a\n", "'schema': 'id int', 'enforceSchema': false", "the header has the column 'name'")]
    [InlineData("id\n1\n", "'schema': 'id int, n int', 'enforceSchema': false", "the schema has the column 'n'")]
    [InlineData("a,b\n\"x\"y,1\n", "'unescapedQuoteHandling': 'RAISE_ERROR', 'mode': 'FAILFAST'", "RAISE_ERROR")]
    [InlineData("#Fields: a b\n1 2\n#Fields: b a\n3 4\n", "'inferSchema': true", "line 3: #Fields: names other")]
    public async Task A_file_is_refused(string text, string options, string message)
    {
        Folder.Write("in/a.csv", text);
        Fails(await ReadAsync("csv", $"'header': true, {options}"), 1, message);
    }

    [Theory]
    [InlineData("\"C:\\\\x, y\",1\n", "C:\\x, y")]
    [InlineData("\"\\\\host\\share, y\",1\n", "\\\\host\\share, y")]
    public async Task Sparks_own_file_has_one_backslash_for_two(string text, string value)
    {
        Folder.Write("in/part-00000-0b9c1c2e-6f0e-4c52-9a57-3d6f1d1e7c11-c000.csv", text);
        Assert.Equal("", Succeeds(await ReadAsync("csv")).Error);
        Assert.Equal([value], DuckDb.Texts($"SELECT _c0 FROM {DuckDb.Scan(Folder.Path + "out")}"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Headers_that_differ_in_case_keep_their_columns_wherever_they_stand(bool runsAfterEach)
    {
        foreach (
            (int n, string text) in new[]
            {
                "id,Team,team\n1,A,a\n",
                "id,app,team,Team\n2,x,b,B\n",
                "ID,team\n3,c\n",
            }.Index()
        )
        {
            Folder.Write($"in/{n}.csv", text);
            if (runsAfterEach || n == 2)
                await ToTableAsync(Inferred);
        }

        Assert.Equal(
            "{'id':1,'team':'A','team_1':'a'} {'id':2,'team':'B','team_1':'b'} {'id':3,'team':null,'team_1':'c'}",
            Rows("id, team, team_1")
        );
    }

    [Fact]
    public async Task A_table_that_has_a_column_by_position_or_with_its_spaces_keeps_it()
    {
        Folder.Write("in/0.json", """{"a0": 1, "A1": 2, " city": "x"}""");
        Succeeds(await RunAsync("'connection_options': {'path': 'in/0.json'}", Table));
        File.Delete(Folder.Path + "in/0.json");
        Folder.Write("in/1.csv", "a,A, city\n3,4,y\n");

        await ToTableAsync(Inferred);

        Assert.Equal("{'_city':'x','a0':1,'a1':2} {'_city':'y','a0':3,'a1':4}", Rows());
    }

    [Fact]
    public async Task An_empty_column_and_a_file_of_another_width_are_named()
    {
        Folder.Write("in/1.csv", "id,note\n1,\n");
        Assert.Contains("no cell of note holds a value", await ToTableAsync(Inferred));

        Folder.Write("bare/1.csv", "1,Ada\n");
        Assert.Equal("", (await ConvertBareAsync()).Error);
        Folder.Write("bare/2.csv", "U,1,Ada\n");
        Assert.Contains(
            "2.csv: its records have 3 cells, and those of other files 2",
            (await ConvertBareAsync()).Error
        );

        Task<Outcome> ConvertBareAsync() =>
            CallAsync("convert", Folder.Path + "bare", Folder.Path + "wide", "--mode", "append");
    }

    [Theory]
    [InlineData("2026-11-01 01:30:00 PDT", "2026-11-01 08:30:00")]
    [InlineData("2026-11-01 01:30:00 PST", "2026-11-01 09:30:00")]
    [InlineData("2026-07-01 01:30:00 PST", "2026-07-01 08:30:00")]
    [InlineData("2026-10-25 02:30:00 CET", "2026-10-25 01:30:00")]
    [InlineData("2026-10-25 02:30:00 CEST", "2026-10-25 00:30:00")]
    public async Task An_abbreviation_says_which_of_two_hours_is_meant(string text, string utc)
    {
        Folder.Write("in/a.csv", $"at,n\n{text},1\n");
        Succeeds(await ReadAsync("csv", Inferred));
        Assert.Equal($"{{'t':'{utc}'}}", Rows("make_timestamp(epoch_us(\"at\")) AS t"));
    }

    [Theory]
    [InlineData("", "\"#1\",#2,\"a\"\"b\",=A1", true)]
    [InlineData(", 'escapeQuotes': false, 'escapeFormulas': false", "\"#1\",#2,a\"b,=A1", false)]
    public async Task A_written_cell_is_no_comment_and_a_formula_is_named(string options, string line, bool warns)
    {
        Folder.Write("in/a.json", """{"a": "#1", "b": "#2", "c": "a\"b", "d": "=A1"}""");
        Outcome run = await RunAsync(
            "'connection_options': {'path': 'in'}",
            $"'connection_options': {{'path': 'out'}}, 'format': 'csv', 'format_options': {{'header': false{options}}}"
        );

        Assert.Equal(warns, Succeeds(run).Error.Contains("escapeFormulas"));
        Assert.Equal([line], File.ReadAllLines(Directory.GetFiles(Folder.Path + "out", "*.csv").Single()));
    }

    private async Task<string> ToTableAsync(string options) =>
        Succeeds(
            await RunAsync(
                $"'connection_options': {{'path': 'in'}}, 'format': 'csv', 'format_options': {{{options}}}",
                Table
            )
        ).Error;
}
