using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Sources.Memory;
using Gluelet.Storage;
using Gluelet.Transforms;

namespace Gluelet.Tests.Formats.Typed;

/// <summary>They count the whole process's allocations, so nothing runs beside them.</summary>
[Collection(nameof(TypedMutationTests))]
[CollectionDefinition(nameof(TypedMutationTests), DisableParallelization = true)]
public class TypedMutationTests : TypedBench
{
    private static readonly int s_rounds =
        3 * int.Parse(System.Environment.GetEnvironmentVariable("GLUELET_PROPERTY_ROUNDS") ?? "100");

    [Theory]
    [InlineData("none.orc")]
    [InlineData("snappy.orc")]
    [InlineData("lz4.orc")]
    [InlineData("zlib.orc")]
    [InlineData("version-0.11.orc")]
    [InlineData("union.orc")]
    [InlineData("null.avro")]
    [InlineData("deflate.avro")]
    [InlineData("zstandard.avro")]
    [InlineData("bzip2.avro")]
    [InlineData("xz.avro")]
    [InlineData(".libsvm")]
    public void Any_damage_gives_rows_or_bad_data_and_takes_little_memory(string name)
    {
        byte[] sound = name is ".libsvm"
            ? "1 1:0.5 7:-2e3\n# note\n-1 3:1\n0\n"u8.ToArray()
            : File.ReadAllBytes(ByJava(name));
        var format = FileFormats.SuggestedBy(name).CreateSource(new(null, "", []), "/");
        Random dice = new(1);
        int refused = 0;
        for (int round = 0; round < s_rounds; round++)
        {
            byte[] damaged = Damage(sound, dice);
            ReadRequest request = new(
                new LocalStore(),
                [new BytesSplit("in", damaged)],
                MemoryBudget.FromMegabytes(128),
                default
            );
            long before = GC.GetTotalAllocatedBytes();

            var read = new TransformChain(format, []).Read(request, new RowTally(next: null, "_rescued_data"));

            Assert.InRange(GC.GetTotalAllocatedBytes() - before, 0, 64 << 20);
            Assert.All(read.Failures, failure => Assert.IsAssignableFrom<BadDataException>(failure.Cause));
            refused += read.Failures.Count + Math.Sign(read.Counts.Corrupt);
        }

        Assert.InRange(refused, s_rounds / 10, s_rounds);
    }

    /// <summary>Most changes keep the length, or the file would never be read past its footer.</summary>
    private static byte[] Damage(byte[] sound, Random dice)
    {
        if (dice.Next(4) == 0)
            return Mutations.Of(sound, dice);
        byte[] damaged = [.. sound];
        int length = dice.Next(1, 10);
        int from = dice.Next(3) == 0 ? Math.Max(sound.Length - 1500, 0) : 0;
        var part = damaged.AsSpan(dice.Next(from, sound.Length - length), length);
        if (dice.Next(3) == 0)
            part.Fill(0xFF);
        else
            dice.NextBytes(part);
        return damaged;
    }
}
