using Gluelet.Tables.Writing;

namespace Gluelet.Tests.Writing;

public class SparkHashTests
{
    [Theory]
    [InlineData("a string, b array<int>, c int", -1321691492, 4, "Spark", new object[] { 123 }, 2)]
    [InlineData("a int", 933211791, 7, 0)]
    [InlineData("a int", -559580957, 3, 1)]
    [InlineData("a int", -1604776387, 5, -1)]
    [InlineData("a tinyint", -1604776387, 5, (sbyte)-1)]
    [InlineData("a boolean", -559580957, 3, true)]
    [InlineData("a bigint", -1670924195, 5, 0L)]
    [InlineData("a bigint", -1712319331, 5, 1L)]
    [InlineData("a bigint", -939490007, 1, -1L)]
    [InlineData("a string", 142593372, 4, "")]
    [InlineData("a string", 1322437556, 4, "abc")]
    [InlineData("a string", -1008564952, 0, "hello")]
    [InlineData("a string", -1360878028, 4, "café")]
    [InlineData("a double", 1290763749, 5, 1.5)]
    [InlineData("a double", -1670924195, 5, -0.0)]
    [InlineData("a date", 653915859, 3, 19782)]
    [InlineData("a bigint, b string", 1140256056, 0, 7L, "oslo")]
    public void Values_hash_as_in_Spark(string ddl, int hash, int bucket, params object[] row) =>
        Assert.Equal((hash, bucket), (Hash(ddl, row), SparkHash.SlotOf(Hash(ddl, row), 8)));

    [Fact]
    public void A_decimal_hashes_as_a_long_or_as_its_shortest_bytes()
    {
        Assert.Equal(-1028144669, Hash("a decimal(4,2)", (Int128)1234));
        Assert.Equal(Hash("a binary", new byte[] { 0, 0x80 }), Hash("a decimal(19,0)", (Int128)128));
        Assert.Equal(Hash("a binary", new byte[] { 0x80 }), Hash("a decimal(19,0)", (Int128)(-128)));
    }

    [Fact]
    public void Every_NaN_hashes_as_Javas() =>
        Assert.Equal(Hash("a bigint", 0x7ff8000000000000), Hash("a double", double.NaN));

    [Fact]
    public void Nulls_leave_the_seed() => Assert.Equal(42, Hash("a string, b int", null, null));

    private static int Hash(string ddl, params object[] row) =>
        SparkHash.OfRow(TestRows.Flat(ddl, [row]), [.. Enumerable.Range(0, row.Length)], 0);
}
