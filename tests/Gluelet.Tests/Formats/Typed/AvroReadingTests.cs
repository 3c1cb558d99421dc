using System.Text;
using Gluelet.Columns;
using Gluelet.Formats.Avro.Schemas;
using Gluelet.Formats.Avro.Writing;

namespace Gluelet.Tests.Formats.Typed;

public class AvroReadingTests : TypedBench
{
    [Theory]
    [InlineData("null")]
    [InlineData("deflate")]
    [InlineData("snappy")]
    [InlineData("zstandard")]
    [InlineData("bzip2")]
    [InlineData("xz")]
    public async Task It_reads_what_Java_wrote(string codec)
    {
        const string Row = """
            {"flag":true,"big":-9223372036854775808,"f":0.5,"text":"부두 😀","nothing":null,"wide":7,"real":0.25,
            "either":{"member0":null,"member1":3},"suit":"B","price":-1.29,"id":"00000000-0000-0000-0000-000000000007",
            "day":"1969-12-31","clock":"01:02:03.004","at":"1969-12-31 23:59:59.999+00","wall":"1970-01-01 00:00:00.000001",
            "home":{"zip":null},"homes":[{"zip":7}],"counts":{"k":1},"keyed":{"1":"one"}}
            """;
        Assert.Equal(
            Enumerable.Repeat(Row.ReplaceLineEndings(""), 10),
            DuckDb.Rows($"FROM {await AsParquetAsync(ByJava($"{codec}.avro"))}")
        );
    }

    [Fact]
    public void Field_ids_are_kept()
    {
        const string Schema = """
            {"type": "record", "name": "r", "fields": [
              {"name": "a", "field-id": 1, "type": {"type": "array", "items": "int", "element-id": 3}},
              {"name": "m", "field-id": 2, "type": {"type": "map", "values": "int", "key-id": 4, "value-id": 5}}]}
            """;
        var root = SchemaParser.Parse(Schema, new());
        Assert.Equal(
            [1, 2, 3, 4, 5],
            root.Parts.Concat(root.Parts.SelectMany(part => part.Type.Parts)).Select(part => part.Id)
        );
    }

    [Theory]
    [InlineData("""{"type":"array","items":"long"}""", "010204020600", """{"value":[2,3]}""")]
    [InlineData("""{"type":"int","logicalType":"unheard-of"}""", "02", """{"value":1}""")]
    [InlineData("""{"type":"bytes","logicalType":"decimal","precision":76}""", "0207", """{"value":7}""")]
    public async Task A_value_that_is_no_record_is_one_column(string schema, string hex, string row) =>
        Assert.Equal([row], DuckDb.Rows($"FROM {await AsParquetAsync(Container(schema, hex))}"));

    [Fact]
    public async Task Old_Sparks_dates_are_Julian() =>
        Assert.Equal(
            ["""{"value":"0001-01-01"}"""],
            DuckDb.Rows(
                $"FROM {await AsParquetAsync(Container("""{"type":"int","logicalType":"date"}""", "F7E457", "org.apache.spark.version", "2.4.8"))}"
            )
        );

    [Theory]
    [InlineData(
        """{"type":"record","name":"n","fields":[{"name":"next","type":["null","n"]}]}""",
        "00",
        "'n' holds itself"
    )]
    [InlineData("\"place\"", "00", "unknown type 'place'")]
    [InlineData("{", "00", "its schema is not JSON")]
    [InlineData("\"string\"", "02FF", "not UTF-8")]
    [InlineData("\"string\"", "FEFFFFFF0F", "past the end of its block")]
    [InlineData("\"int\"", "0202", "bytes after its last record")]
    [InlineData("\"int\"", "8080808020", "has no room for")]
    [InlineData("""{"type":"array","items":"null"}""", "FEFFFFFF0F00", "maxRecordBytes")]
    [InlineData("""{"type":"long","logicalType":"timestamp-nanos"}""", "02", "truncateNanoseconds")]
    [InlineData("""{"type":"bytes","logicalType":"decimal","precision":2}""", "0264", "has no room for")]
    public async Task What_cannot_be_read_is_named(string schema, string hex, string said) =>
        Assert.Contains(said, await RefusalOfAsync(Container(schema, hex)));

    [Fact]
    public async Task A_small_schema_that_names_a_vast_one_is_refused()
    {
        string schema = """{"type":"record","name":"r0","fields":[]}""";
        for (int level = 1; level < 60; level++)
            schema =
                $$"""{"type":"record","name":"r{{level}}","fields":[{"name":"a","type":{{schema}}},{"name":"b","type":"r{{level - 1}}"}]}""";
        Assert.Contains("maxLeafColumns", await RefusalOfAsync(Container(schema, "")));
    }

    [Fact]
    public async Task A_cut_or_a_changed_block_fails_the_file()
    {
        byte[] whole = File.ReadAllBytes(ByJava("snappy.avro"));
        Assert.Contains("cut short", await RefusalOfAsync(Folder.Write("cut.avro", whole[..^1])));
        whole[^17] ^= 1;
        Assert.Contains("checksum", await RefusalOfAsync(Folder.Write("changed.avro", whole)));
    }

    /// <summary>A file of one record.</summary>
    private string Container(string schema, string recordInHex, params string[] metadata)
    {
        ByteBuffer file = new();
        file.Append("Obj\u0001");
        Varint.WriteSigned(1 + metadata.Length / 2, file);
        foreach (string text in (string[])["avro.schema", schema, .. metadata])
            DatumWriter.WriteBytes(Encoding.UTF8.GetBytes(text), file);
        file.Append([0, .. new byte[16], 2]);
        DatumWriter.WriteBytes(Convert.FromHexString(recordInHex), file);
        file.Append(new byte[16]);
        return Folder.Write("in.avro", file.Written.ToArray());
    }
}
