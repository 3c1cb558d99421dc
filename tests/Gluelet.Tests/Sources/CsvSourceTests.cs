using System.IO.Compression;
using System.Text;
using Gluelet.Formats;

namespace Gluelet.Tests.Sources;

public sealed class CsvSourceTests : SourceBench
{
    private const string Header = "'header': true",
        Inferred = "'header': true, 'inferSchema': true";

    [Theory]
    [InlineData("1,x\n2,\n", "", "{'_c0':'1','_c1':'x'} {'_c0':'2','_c1':null}")]
    [InlineData("a;b\n007;x", "'withHeader': true, 'separator': ';'", "{'a':'007','b':'x'}")]
    [InlineData("a,,A,b\n1,2,3,4", Header, "{'a':'1','_c1':'2','A_1':'3','b':'4'}")]
    [InlineData("a||b\n1|2||3", Header + ", 'delimiter': '||'", "{'a':'1|2','b':'3'}")]
    [InlineData("junk\n1,2", "'skipFirst': true, 'columnNames': 'a, b'", "{'a':'1','b':'2'}")]
    [InlineData("#no\n\na,b\n#1,2\n  \nNA,\"\"\n", Header + ", 'comment': '#', 'nullValue': 'NA'", "{'a':null,'b':''}")]
    [InlineData("\"a,b\"", "'quoteChar': -1", "{'_c0':'\\'a','_c1':'b\\''}")]
    [InlineData("a\\,b,c\\n", "'escaper': '\\\\'", "{'_c0':'a,b','_c1':'c\\n'}")]
    [InlineData(
        "\"say \\\"hi\\\", ok\",1\n\"C:\\dir\\\",2\n\"end\\\"\",3\n",
        "",
        "{'_c0':'C:\\\\dir\\\\','_c1':'2'} {'_c0':'end\\'','_c1':'3'} {'_c0':'say \\'hi\\', ok','_c1':'1'}"
    )]
    [InlineData("\"a\"b,5\" nail", "", "{'_c0':'\\'a\\'b','_c1':'5\\' nail'}")]
    [InlineData(
        " a , \"b,c\" ",
        "'ignoreLeadingWhiteSpace': true, 'ignoreTrailingWhiteSpace': true",
        "{'_c0':'a','_c1':'b,c'}"
    )]
    [InlineData("1,2~3,4~", "'lineSep': '~'", "{'_c0':'1','_c1':'2'} {'_c0':'3','_c1':'4'}")]
    [InlineData(
        "x,y\n1,05/03/2026",
        Header + ", 'schema': 'a int, b date', 'dateFormat': 'dd/MM/yyyy'",
        "{'a':1,'b':'2026-03-05'}"
    )]
    [InlineData("b,c,a\n1,2,3", Header + ", 'schema': 'a int, b int'", "{'a':3,'b':1}")]
    [InlineData("b,a\n1,2", Header + ", 'schema': 'a int, b int', 'enforceSchema': true", "{'a':1,'b':2}")]
    [InlineData("a,b,c\n007,007,07", Inferred + ", 'schemaHints': 'b int'", "{'a':'007','b':7,'c':7}")]
    [InlineData("20260305", "'schema': 'a date'", "{'a':'2026-03-05'}")]
    [InlineData("Report\n\na,b\n1,2", Header + ", 'skipRows': 2", "{'a':'1','b':'2'}")]
    [InlineData("sep=;\r\na;b\r\n1,5;2\r\n", Header, "{'a':'1,5','b':'2'}")]
    [InlineData("a;b\r1,5;2\r", Header, "{'a':'1,5','b':'2'}")]
    [InlineData("\uFEFF,,,\r\na,b,,\r\n\"x\"\"y\",\"1\r\n2\",,\r\n", Header, "{'a':'x\\'y','b':'1\\r\\n2'}")]
    [InlineData("a,b,,\n1,2,,x", Header, "{'a':'1','b':'2','_c3':'x'}")]
    [InlineData(
        "a,b\n1\n2,3,4\n5,\"cut\n6,\"y\"",
        Header,
        "{'a':'1','b':null,'_corrupt_record':'1'} {'a':'2','b':'3','_corrupt_record':'2,3,4'} "
            + "{'a':'6','b':'y','_corrupt_record':null} {'a':null,'b':null,'_corrupt_record':'5,\\'cut'}"
    )]
    [InlineData("x,2", "'schema': 'a int, b int'", "{'a':null,'b':2,'_rescued_data':'{\\'a\\':\\'x\\'}'}")]
    [InlineData(
        "20261305",
        "'schema': 'a date, _corrupt_record string'",
        "{'a':null,'_corrupt_record':'20261305','_rescued_data':'{\\'a\\':\\'20261305\\'}'}"
    )]
    [InlineData(
        "a,z\n1,2",
        Header + ", 'schema': 'a int', 'rescuedDataColumn': 'r'",
        "{'a':1,'r':'{\\'z\\':\\'2\\'}'}"
    )]
    [InlineData("x,2\n1\n3,4", "'schema': 'a int, b int', 'mode': 'DROPMALFORMED'", "{'a':3,'b':4}")]
    public async Task Text_gives_these_rows(string text, string options, string rows)
    {
        Folder.Write("in/a.csv", text);
        Succeeds(await ReadAsync("csv", options));
        Assert.Equal(rows, Rows());
    }

    [Theory]
    [InlineData("a,b\n\"1\n2\",3\n4", Header + ", 'mode': 'FAILFAST'", "a.csv: line 4: expected 2 cells, found 1")]
    [InlineData(
        "1,2\n3,x",
        "'schema': 'a int, b int', 'isFailFast': true",
        "a.csv: line 2: column b: expected int, found 'x'"
    )]
    [InlineData(
        "1,\"a\nb\"",
        "'schema': 'a int, b string', 'multiLine': false, 'mode': 'FAILFAST'",
        "line 1: a quote is never closed, or its cell spans lines"
    )]
    [InlineData("a;b\n1;2", Header + ", 'sep': ','", "separated by ';', not ','")]
    [InlineData("Report,,\na,b,c\n1,2,3", Header, "'Report' seems to be a title")]
    [InlineData(
        "x,y\n1,2",
        Header + ", 'schema': 'a int, b int', 'enforceSchema': false",
        "the header has the column 'x'"
    )]
    [InlineData("1,2\n123456789,2\n", "'maxRecordBytes': 8", "line 2: a record is larger than 8 bytes")]
    [InlineData("1,2,3", "'maxLeafColumns': 2", "more than 2 cells")]
    [InlineData("1,2,3", "'schema': 'a int', 'mode': 'DROPMALFORMED'", "no readable record")]
    public async Task A_fault_is_named_and_adds_no_rows(string text, string options, string message)
    {
        Folder.Write("in/a.csv", text);
        Fails(await ReadAsync("csv", options), 1, message);
        Assert.Empty(DuckDb.DataFiles(Folder.Path + "out"));
    }

    [Theory]
    [InlineData("a;b\n1;2", "separated by ';', not ',', so it is read that way")]
    [InlineData("a, b\n1, 2", "ignoreLeadingWhiteSpace")]
    [InlineData("a;b\n1;1.234,5", "line 2: '1.234,5' is read as text")]
    [InlineData("a,b\n1,31/01/2026", "Set the option dateFormat")]
    public async Task A_doubtful_spelling_gets_a_warning(string text, string warning)
    {
        Folder.Write("in/a.csv", text);
        Assert.Contains(warning, Succeeds(await ReadAsync("csv", Inferred)).Error);
    }

    [Theory]
    [InlineData("07 -1", "INTEGER")]
    [InlineData("007 -1", "VARCHAR")]
    [InlineData("2026-03-05T10:00:00.123456789Z", "VARCHAR")]
    [InlineData("1 3000000000", "BIGINT")]
    [InlineData("1 123456789012345678901", "DECIMAL(21,0)")]
    [InlineData("1 1.5 NaN 1e3 -Inf", "DOUBLE")]
    [InlineData("2026-03-05", "DATE")]
    [InlineData("2026-03-05 2026-03-05T01:02:03Z", "TIMESTAMP WITH TIME ZONE")]
    [InlineData("TRUE false", "BOOLEAN")]
    [InlineData("1 true", "VARCHAR")]
    [InlineData("1234-5", "VARCHAR")]
    [InlineData("12e4567", "VARCHAR")]
    [InlineData("", "VARCHAR")]
    public async Task Inference_gives_Sparks_types(string values, string type)
    {
        Folder.Write("in/a.csv", "a,b\n" + string.Concat(values.Split(' ').Select(value => $"{value},x\n")));
        Succeeds(await ReadAsync("csv", Inferred));
        Assert.Equal($"a {type}, b VARCHAR", Types());
    }

    [Fact]
    public async Task The_last_record_may_change_a_type()
    {
        using (GZipStream archive = new(File.Create(Folder.Write("in/a.csv.gz", "")), CompressionLevel.Fastest))
            archive.Write(
                Encoding.UTF8.GetBytes("a,b\n" + string.Concat(Enumerable.Repeat("007,1\n", 200_000)) + "x,0.5")
            );
        Succeeds(await ReadAsync("csv", Inferred));
        Assert.Equal(
            "{'a':'007','n':200000,'b':200000.0} {'a':'x','n':1,'b':0.5}",
            Rows("DISTINCT a, count(*) OVER (PARTITION BY a) n, sum(b) OVER (PARTITION BY a) b")
        );
    }

    [Fact]
    public async Task Files_are_matched_by_their_headers_and_later_ones_take_the_tables_types()
    {
        Folder.Write("in/1.csv", "a,b\nx,1");
        Folder.Write("in/2.csv", "c,B,a\n3,2,y");
        Succeeds(await ReadAsync("csv", Inferred));
        Folder.Write("in/3.csv", "a\n007");
        Succeeds(await ReadAsync("csv", Inferred));
        Assert.Equal("{'a':'007','b':null,'c':null} {'a':'x','b':1,'c':null} {'a':'y','b':2,'c':3}", Rows());
    }

    [Fact]
    public async Task UTF_16_with_tabs_is_detected_and_a_code_page_is_asked_for()
    {
        Folder.Write(
            "in/a.txt",
            [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes("a\tb\r\né,1\t한\r\n")]
        );
        Folder.Write("in/b.csv", TextEncodings.Parse("windows-1252").GetBytes("a,b\nx,y\n€,é"));
        Fails(
            await ReadAsync("csv", Header),
            1,
            "b.csv: line 3: expected UTF-8, found the byte 0x80. Set the option encoding"
        );
        Succeeds(await ReadAsync("csv", Header + ", 'encoding': 'cp1252'"));
        Assert.Equal("{'a':'x','b':'y'} {'a':'é,1','b':'한'} {'a':'€','b':'é'}", Rows());
    }

    [Fact]
    public async Task Bad_records_go_to_their_path()
    {
        Folder.Write("in/a.csv", "1,2\n3\n");
        Succeeds(await ReadAsync("csv", "'badRecordsPath': 'bad'"));
        Assert.Equal("{'_c0':'1','_c1':'2'}", Rows());
        Assert.Contains(
            "\"record\":\"3\",\"reason\":\"line 2: expected 2 cells",
            File.ReadAllText(Directory.GetFiles(Folder.Path + "bad/bad_records").Single())
        );
    }

    [Theory]
    [InlineData(1, "\n")]
    [InlineData(2, "\r\n")]
    [InlineData(3, "\r")]
    public async Task Random_cells_come_back_in_order_across_chunks(int seed, string lineEnd)
    {
        Random random = new(seed);
        string[] pieces = ["a", "é", "😀", ",", "\"", "\n", "\r\n", " ", "\\", "\\\"", ";"];
        string Cell() => string.Concat(random.GetItems(pieces, random.Next(1, 12)));
        string Spell(string cell) =>
            cell.AsSpan().ContainsAny(",\"\r\n") || random.Next(4) == 0 ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell;
        string[][] rows = [.. Enumerable.Range(0, 40_000).Select(_ => new[] { Cell(), Cell(), Cell() })];
        Folder.Write("in/a.csv", string.Join(lineEnd, rows.Select(row => string.Join(',', row.Select(Spell)))));

        Succeeds(await ReadAsync("csv"));
        Assert.Equal(
            rows.Select(row => string.Join('|', row)),
            DuckDb.Texts($"SELECT concat_ws('|', *COLUMNS(*)) FROM {DuckDb.Scan(Folder.Path + "out")}")
        );
    }

    [Theory]
    [InlineData("", "{'value':''} {'value':'a,\\'b'} {'value':'c;d'}")]
    [InlineData("'lineSep': ';'", "{'value':'a,\\'b\\r\\n\\nc'} {'value':'d\\n'}")]
    [InlineData("'wholetext': true", "{'value':'a,\\'b\\r\\n\\nc;d\\n'}")]
    public async Task Text_is_one_column(string options, string rows)
    {
        Folder.Write("in/a.txt", "a,\"b\r\n\nc;d\n");
        Succeeds(await ReadAsync("text", options));
        Assert.Equal(rows, Rows());
    }

    [Fact]
    public async Task Convert_goes_by_the_name_unless_it_is_told()
    {
        string file = Folder.Write("a.CSV", "1,2");
        Succeeds(await CallAsync("convert", file, Folder.Path + "out"));
        Succeeds(await CallAsync("convert", file, Folder.Path + "lines", "--from", "text", "--to", "parquet"));
        Assert.Equal(("{'_c0':'1','_c1':'2'}", "{'value':'1,2'}"), (Rows(), Rows(folder: "lines")));
    }
}
