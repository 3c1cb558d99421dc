using System.Text.Json;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;
using ICSharpCode.SharpZipLib.BZip2;

namespace Gluelet.Tests.Writing;

public sealed class LineTargetTests : IDisposable
{
    private const string CsvTable = $"'format': 'csv', {TargetJob.InTable}";

    private readonly TargetJob _job = new();

    private string Text => File.ReadAllText(Assert.Single(_job.Files));

    public void Dispose() => _job.Dispose();

    [Theory]
    [InlineData("json", "none", ".json", "")]
    [InlineData("json", "gzip", ".json.gz", ", 'ignoreNullFields': false")]
    [InlineData("json", "zstd", ".json.zst", ", 'pretty': true")]
    [InlineData("csv", "gzip", ".csv.gz", "")]
    [InlineData("csv", "zstd", ".csv.zst", ", 'maxRecordsPerFile': 100000")]
    public async Task Rows_of_many_pieces_read_back_in_order_with_a_column_that_came_last(
        string format,
        string codec,
        string suffix,
        string more
    )
    {
        string pad = new('x', 200);
        await _job.RunAsync(
            $"'format': '{format}', 'format_options': {{'compression': '{codec}'{more}}}",
            [
                .. Enumerable.Range(0, 20_000).Select(id => $$"""{"id":{{id}},"pad":"{{pad}}"}"""),
                """{"id":20000,"first":"late"}""",
            ]
        );

        string file = Assert.Single(_job.Files);
        Assert.EndsWith(suffix, file);
        Assert.Equal(
            ["20001 20001 20000 20000"],
            DuckDb.Texts(
                $"""
                SELECT concat_ws(' ', count(*), count_if(id = n), count(pad), min(id) FILTER (first = 'late'))
                FROM (SELECT *, row_number() OVER () - 1 AS n FROM read_{format}('{file}', sample_size = -1))
                """
            )
        );
    }

    [Fact]
    public async Task Text_is_one_value_a_line_and_may_be_bzip2()
    {
        await _job.RunAsync(
            "'format': 'text', 'connection_options': {'compression': 'bzip2', 'partitionKeys': 'k'}",
            """{"k":1,"v":"a,\"b"}""",
            """{"k":1}"""
        );

        Assert.EndsWith(".txt.bz2", Assert.Single(_job.Files));
        using StreamReader reader = new(new BZip2InputStream(File.OpenRead(_job.Files[0])));
        Assert.Equal("a,\"b\n\n", await reader.ReadToEndAsync());
    }

    [Theory]
    [InlineData("")]
    [InlineData("'quoteAll': true")]
    [InlineData("'lineSep': '\\r\\n'")]
    public async Task Any_text_reads_back_from_csv_with_null_and_empty_apart(string options)
    {
        Random random = new(1);
        string[] values =
        [
            null,
            "",
            .. Enumerable.Range(0, 300).Select(_ => new string(random.GetItems<char>(",\"\\\r\n é=a", random.Next(6)))),
        ];
        await _job.RunAsync(
            $"'format': 'csv', 'format_options': {{{options}}}",
            values.Select(value => $$"""{"id":1,"v":{{JsonSerializer.Serialize(value)}}}""")
        );

        Assert.Equal(
            values,
            DuckDb.Texts(
                $"SELECT v FROM read_csv('{_job.Files[0]}', header = true, sep = ',', quote = '\"', "
                    + "escape = '\"', allow_quoted_nulls = false)"
            )
        );
    }

    [Theory]
    [InlineData("", "a,b,c,d\n-1,=1+1,\"x\"\"\\\",NA\n,\"\",, y\n")]
    [InlineData("'escapeFormulas': true, 'header': false", "-1,'=1+1,\"x\"\"\\\",NA\n,\"\",, y\n")]
    [InlineData(
        "'sep': '\\t', 'escape': '\\\\', 'nullValue': 'NA', 'writeHeader': false",
        "-1\t=1+1\t\"x\\\"\\\\\"\t\"NA\"\nNA\t\"\"\tNA\t y\n"
    )]
    [InlineData(
        "'separator': '||', 'quoteChar': -1, 'ignoreLeadingWhiteSpace': true",
        "a||b||c||d\n-1||=1+1||x\"\\||NA\n||||||y\n"
    )]
    public async Task Csv_follows_its_options(string options, string expected)
    {
        await _job.RunAsync(
            $"'format': 'csv', 'format_options': {{{options}}}",
            """{"a":-1,"b":"=1+1","c":"x\"\\","d":"NA"}""",
            """{"b":"","d":" y"}"""
        );
        Assert.Equal(expected, Text);
    }

    [Fact]
    public async Task Each_start_of_a_formula_is_kept_as_text_in_cells_and_names()
    {
        await _job.RunAsync(
            "'format': 'csv', 'format_options': {'escapeFormulas': true}",
            ((string[])["=", "+", "-", "@", "\\t", "\\r", "a"]).Select(start => $$"""{"@v":"{{start}}1"}""")
        );
        Assert.Equal("'@v\n'=1\n'+1\n'-1\n'@1\n'\t1\n\"'\r1\"\na1\n", Text);
    }

    [Fact]
    public async Task A_row_of_one_null_is_no_empty_line()
    {
        await _job.RunAsync("'format': 'csv'", """{"a":1}""", "{}");
        Assert.Equal("a\n1\n\"\"\n", Text);
    }

    [Fact]
    public async Task A_csv_table_keeps_its_columns_in_place_whatever_later_files_hold()
    {
        await _job.RunAsync(CsvTable, """{"m":1,"z":"\\"}""");
        await _job.RunAsync(CsvTable, """{"a":true,"z":"x"}""");

        Assert.Equal(
            ["m,z\n1,\"\\\\\"\n", "m,z,a\n,x,true\n"],
            _job.Files.Select(File.ReadAllText).Order(StringComparer.Ordinal)
        );
        Assert.Equal(
            ["m", "z", "a"],
            _job.Table.ItemsAt("StorageDescriptor", "Columns").Select(column => column.TextAt("Name"))
        );
        Assert.Equal("1", _job.Table.TextAt("Parameters", "skip.header.line.count"));
        Assert.Equal(
            "org.apache.hadoop.hive.serde2.OpenCSVSerde",
            _job.Table.TextAt("StorageDescriptor", "SerdeInfo", "SerializationLibrary")
        );
        Assert.Contains(
            "separatorChar ','",
            await _job.FailureOfAsync($"{CsvTable}, 'format_options': {{'sep': ';'}}", """{"m":2}""")
        );
        Assert.Contains(
            "skip.header.line.count '1'",
            await _job.FailureOfAsync($"{CsvTable}, 'format_options': {{'header': false}}")
        );
    }

    [Fact]
    public async Task A_csv_append_is_converted_again_when_another_run_adds_a_column_first()
    {
        await _job.RunAsync(CsvTable, """{"id":1}""");
        _job.Drop("""{"id":2,"mine":"m"}""");
        var rival = _job.Parse(CsvTable, "'schema': 'id bigint, theirs string'") with { Name = "rival" };

        Assert.Equal(
            "",
            await _job.TryRunAsync(_job.Parse(CsvTable), converter => new Overtaken(converter, () =>
                _job.TryRunAsync(rival)
            ))
        );

        Assert.Equal(
            "id,theirs,mine\n2,,m\n",
            Assert.Single(_job.Files.Select(File.ReadAllText), text => text.Contains("mine"))
        );
    }

    [Theory]
    [InlineData("'format': 'csv'", """{"a":{"b":1}}""", "'a' has the type struct<b:bigint>, which CSV cannot hold")]
    [InlineData("'format': 'csv', 'coalesce': 1", """{"a":[1]}""", "which CSV cannot hold")]
    [InlineData("'format': 'csv', 'format_options': {'quote': ''}", """{"a":"x,y"}""", "quoting is turned off")]
    [InlineData(CsvTable, """{"a":"x\ny"}""", "has a line break")]
    [InlineData($"{CsvTable}, 'coalesce': 1", """{"a":"x\ny"}""", "has a line break")]
    [InlineData($"'format': 'text', {TargetJob.InTable}", """{"a":"x\ry"}""", "has a line break")]
    [InlineData("'format': 'text'", """{"a":"x","b":"y"}""", "takes one string column")]
    [InlineData("'format': 'text'", """{"a":1}""", "takes one string column")]
    public async Task Rows_that_would_not_read_back_are_refused(string target, string row, string expected) =>
        Assert.Contains(expected, await _job.FailureOfAsync(target, row));

    [Theory]
    [InlineData("json", "'pretty': true")]
    [InlineData("json", "'dateFormat': 'd/M/y'")]
    [InlineData("text", "'lineSep': ';'")]
    [InlineData("csv", "'sep': '||'")]
    [InlineData("csv", "'quoteChar': -1")]
    public void Only_a_table_refuses_what_Athena_cannot_read(string format, string options)
    {
        string target = $"'format': '{format}', 'format_options': {{{options}}}";
        Assert.Empty(_job.Parse(target).Warnings);
        Assert.Contains(
            "Athena cannot read",
            Assert.Throws<InvalidJobException>(() => _job.Parse($"{target}, {TargetJob.InTable}")).Message
        );
    }

    private sealed class Overtaken(IConverter inner, Func<Task> rival) : IConverter
    {
        private Task _rival;

        public async Task<Conversion> ConvertAsync(
            IReadOnlyList<Split> sources,
            StructType tableSchema,
            string stagingFolder,
            CancellationToken cancel
        )
        {
            Conversion conversion = await inner.ConvertAsync(sources, tableSchema, stagingFolder, cancel);
            await (_rival ??= rival());
            return conversion;
        }
    }
}
