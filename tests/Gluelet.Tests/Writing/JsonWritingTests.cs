using System.Text;
using Gluelet.Columns;
using Gluelet.Formats.Json.Writing;
using Gluelet.Time;
using Gluelet.Types;
using Fields = System.Collections.Generic.Dictionary<string, object>;

namespace Gluelet.Tests.Writing;

public class JsonWritingTests
{
    private const long Moment = 1_709_211_906_007_000;

    [Theory]
    [InlineData("bigint", long.MinValue, "-9223372036854775808")]
    [InlineData("double", 3.0, "3.0")]
    [InlineData("double", -0.0, "-0.0")]
    [InlineData("double", 0.001, "0.001")]
    [InlineData("double", 0.00012, "1.2E-4")]
    [InlineData("double", 9999999.5, "9999999.5")]
    [InlineData("double", 1e7, "1.0E7")]
    [InlineData("double", -12345678.25, "-1.234567825E7")]
    [InlineData("double", double.MaxValue, "1.7976931348623157E308")]
    [InlineData("double", double.NaN, "\"NaN\"")]
    [InlineData("float", float.NegativeInfinity, "\"-Infinity\"")]
    [InlineData("float", 0.1f, "0.1")]
    [InlineData("string", "a\"\\\n\u0001😀", "\"a\\\"\\\\\\n\\u0001😀\"")]
    [InlineData("binary", new byte[] { 255, 0 }, "\"/wA=\"")]
    [InlineData("date", -1, "\"1969-12-31\"")]
    [InlineData("timestamp", Moment, "\"2024-02-29T13:05:06.007Z\"")]
    [InlineData("timestamp", -1L, "\"1969-12-31T23:59:59.999999Z\"")]
    [InlineData("timestamp_ntz", 0L, "\"1970-01-01T00:00:00.000\"")]
    public void A_scalar_is_spelt_as_in_Spark(string type, object value, string expected) =>
        Assert.Equal($"{{\"v\":{expected}}}", Json($"v {type}", new(), value));

    [Theory]
    [InlineData(-5, 3, "-0.005")]
    [InlineData(1234, 2, "12.34")]
    [InlineData(0, 0, "0")]
    public void A_decimal_keeps_its_scale(int unscaled, int scale, string expected) =>
        Assert.Equal($"{{\"v\":{expected}}}", Json($"v decimal(38,{scale})", new(), (Int128)unscaled));

    [Theory]
    [InlineData("", "2024-02-29T18:35:06.007+05:30")]
    [InlineData("EEE, d MMM yy h:mm a Z", "Thu, 29 Feb 24 6:35 PM +0530")]
    [InlineData("yyyy-DDD'T'HH:mm:ss[.SSSSSS] VV", "2024-060T18:35:06.007000 Asia/Kolkata")]
    public void A_timestamp_follows_its_pattern_and_zone(string pattern, string expected)
    {
        DateTimeFormats times = new()
        {
            Zone = TimeZones.Parse("Asia/Kolkata"),
            Timestamp = pattern == "" ? null : JavaPattern.Parse(pattern),
        };
        Assert.Equal($"{{\"v\":\"{expected}\"}}", Json("v timestamp", new() { Times = times }, Moment));
    }

    [Theory]
    [InlineData(true, false, """{"l":[1,null],"m":{"7":null},"s":{}}""")]
    [InlineData(false, false, """{"n":null,"l":[1,null],"m":{"7":null},"s":{"x":null}}""")]
    [InlineData(true, true, "{\n  \"l\" : [ 1, null ],\n  \"m\" : {\n    \"7\" : null\n  },\n  \"s\" : { }\n}")]
    public void Only_the_null_fields_of_structs_are_left_out(bool ignoresNulls, bool isPretty, string expected) =>
        Assert.Equal(
            expected,
            Json(
                "n int, l array<int>, m map<int,int>, s struct<x:int>",
                new() { IgnoresNullFields = ignoresNulls, IsPretty = isPretty },
                null,
                new object[] { 1, null },
                new object[] { new Fields { ["key"] = 7 } },
                new Fields()
            )
        );

    [Fact]
    public void Any_double_reads_back_the_same()
    {
        Random random = new(1);
        foreach (
            double value in Enumerable
                .Range(0, 3000)
                .Select(i =>
                    i % 2 == 0
                        ? BitConverter.Int64BitsToDouble(random.NextInt64())
                        : random.Next(9999) * Math.Pow(10, random.Next(-9, 18))
                )
                .Where(double.IsFinite)
        )
            Assert.Equal(value, JsonText.Parse(Json("v double", new(), value))["v"].GetValue<double>());
    }

    private static string Json(string ddl, JsonStyle style, params object[] row)
    {
        ByteBuffer output = new();
        new JsonValueWriter(DdlParser.ParseSchema(ddl), style).WriteRow(TestRows.Flat(ddl, [row]), 0, output);
        return Encoding.UTF8.GetString(output.Written);
    }
}
