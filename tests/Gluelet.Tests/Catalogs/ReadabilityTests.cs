using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Tests.Sources;
using ICSharpCode.SharpZipLib.BZip2;

namespace Gluelet.Tests.Catalogs;

/// <summary>What would make a table unreadable to Athena is respelt, rescued or refused before the commit.</summary>
public class ReadabilityTests : SourceBench
{
    private static readonly TableName s_name = new("shop", "t");

    private int _drops;

    [Theory]
    [InlineData("")]
    [InlineData("[{'type': 'drop', 'paths': ['absent']}]")]
    public async Task A_structs_fields_have_only_letters_and_digits_of_16_bits(string transforms)
    {
        const string Fields = "'नाम': 1, '𠮷田': 2, 'İl': 3";
        Succeeds(await DropAsync($"{{{Fields}, 's': {{{Fields}}}}}", transforms: transforms));

        Assert.Equal(
            "struct<il:bigint,s:struct<_田:bigint,il:bigint,न_म:bigint>,नाम:bigint,𠮷田:bigint>",
            $"{(await EntryAsync()).Schema}"
        );
    }

    [Fact]
    public async Task Respelling_mends_the_names_of_an_old_table_and_keeps_its_values_and_keys()
    {
        await DeclareAsync("struct<नाम:bigint,n:bigint>");
        Succeeds(await DropAsync("{'id': 1, 'v': {'नाम': 10, 'n': 11}}"));

        Assert.Contains("struct<न_म:bigint,n:bigint>", Succeeds(await CallAsync("table", "respell", "shop.t")).Output);
        Succeeds(await DropAsync("{'id': 2, 'v': {'नाम': 20}}"));

        Assert.Equal("{'v':{'न_म':10,'n':11}} {'v':{'न_म':20,'n':null}}", Rows("v"));
        Assert.Contains("already", Succeeds(await CallAsync("table", "respell", "shop.t")).Output);
    }

    [Theory]
    [InlineData("varchar(3)", "'é😀c'", "'é😀c'", "")]
    [InlineData("char(3)", "'abcd'", "null", "{'v':'abcd'}")]
    [InlineData("array<varchar(1)>", "['a', 'bc']", "['a',null]", "{'v[1]':'bc'}")]
    [InlineData("struct<a:varchar(1),b:string>", "{'a': 12, 'b': 'long'}", "{'a':null,'b':'long'}", "{'v.a':'12'}")]
    public async Task Text_that_is_too_long_for_its_column_is_rescued(
        string type,
        string value,
        string stored,
        string rescued
    )
    {
        await DeclareAsync(type);

        Succeeds(await DropAsync($"{{'id': 1, 'v': {value}}}"));

        string more = rescued == "" ? "" : $",'_rescued_data':'{rescued.Replace("'", "\\'")}'";
        Assert.Equal($"{{'id':1,'v':{stored}{more}}}", Rows());
    }

    [Theory]
    [InlineData("", "'x\\uffff'", "which Glue refuses")]
    [InlineData("'schemaHints': 'p binary'", "'YQ=='", "is binary")]
    public async Task A_partition_that_cannot_be_registered_or_read_fails_its_object(
        string options,
        string value,
        string message
    )
    {
        Fails(await DropAsync($"{{'id': 1, 'p': {value}}}", ", 'partitionKeys': ['p']", options), 1, message);

        Assert.Null(await EntryAsync());
        Assert.Empty(DuckDb.DataFiles(Folder.Path + "out"));
    }

    [Fact]
    public async Task A_table_gets_snappy_in_place_of_LZ4()
    {
        Assert.Contains(
            "get snappy",
            Succeeds(await DropAsync("{'id': 1}", ", 'format_options': {'compression': 'lz4'}")).Error
        );

        Assert.EndsWith(".snappy.parquet", Assert.Single(DuckDb.DataFiles(Folder.Path + "out")));
    }

    [Fact]
    public async Task A_table_with_Hives_JSON_SerDe_takes_no_timestamps()
    {
        Succeeds(await DropAsync("{'id': 1}", ", 'format': 'json'"));
        await EditAsync(table =>
            table["StorageDescriptor"]["SerdeInfo"]["SerializationLibrary"] = "org.apache.hive.hcatalog.data.JsonSerDe"
        );

        Succeeds(await DropAsync("{'id': 2}", ", 'format': 'json'"));
        Fails(
            await DropAsync("{'t': '2026-03-01T10:00:00Z'}", ", 'format': 'json'", "'inferTimestamp': true"),
            1,
            "Hive's JSON SerDe"
        );
    }

    /// <summary>Like Trino, this library stops at the end of the first stream.</summary>
    [Fact]
    public async Task A_large_bzip2_file_is_one_stream()
    {
        Random random = new(1);
        string[] lines =
        [
            .. Enumerable
                .Range(0, 30_000)
                .Select(id =>
                    $"{{\"id\":{id},\"text\":\"{random.GetHexString(16)}{new string('a', 4)}{new string('b', id % 90)}\"}}"
                ),
        ];
        Succeeds(
            await DropAsync(string.Join('\n', lines), ", 'format': 'json', 'format_options': {'compression': 'bzip2'}")
        );

        using StreamReader text = new(
            new BZip2InputStream(File.OpenRead(Directory.GetFiles(Folder.Path + "out", "*.bz2").Single()))
        );

        Assert.Equal(lines, text.ReadToEnd().TrimEnd().Split('\n'));
    }

    private Task<CatalogTable> EntryAsync() => CatalogTable.GetAsync(Catalog, s_name, default);

    private Task<Outcome> DropAsync(string records, string more = "", string options = "", string transforms = "")
    {
        string file = Folder.Write($"in/{_drops++}.json", records.Replace('\'', '"'));
        var job = Json(
            $$"""
            {'source': {'connection_options': {'path': '{{file}}'}, 'format_options': { {{options}} } },
             'transforms': {{(transforms == "" ? "[]" : transforms)}},
             'target': {'connection_options': {'path': 'out'}, 'database': 'shop', 'table_name': 't' {{more}} } }
            """
        );
        return CallAsync("run", Folder.Write("job.json", job.ToJsonString()));
    }

    /// <summary>Makes an empty table whose column v has this type.</summary>
    private async Task DeclareAsync(string type)
    {
        Succeeds(await DropAsync("{'id': 0, 'v': 0}"));
        Directory.Delete(Folder.Path + "out", recursive: true);
        await EditAsync(table => table["StorageDescriptor"]["Columns"][1]["Type"] = type);
    }

    private async Task EditAsync(Action<JsonObject> edit)
    {
        var entry = await EntryAsync();
        var input = TableInputs.Of(entry);
        edit(input);
        Assert.True(await Catalog.TryUpdateTableAsync(s_name, input, entry.VersionId, default));
    }
}
