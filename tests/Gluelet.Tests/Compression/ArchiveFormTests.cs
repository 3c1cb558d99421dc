using System.Buffers.Binary;
using System.Text;
using Gluelet.Compression;
using Gluelet.Storage;
using K4os.Compression.LZ4;
using Snappier;
using static Gluelet.Tests.Compression.Archives;

namespace Gluelet.Tests.Compression;

/// <summary>Every form, as its own tool writes it: whole, cut and damaged.</summary>
public class ArchiveFormTests
{
    private static readonly byte[] s_text = Fixture("records.json");

    /// <summary>The forms in which a checksum covers all the data.</summary>
    private static readonly string[] s_checked =
    [
        "crc64.xz",
        "blocks.xz",
        "sha256.xz",
        "frame.lz4",
        "linked.lz4",
        "hadoop.deflate",
        "framed.snappy",
        "descriptors.zip",
        "stored.zip",
        "zip64.zip",
        "tree.zip",
        "gnu.tar.gz",
        "pax.tar.xz",
    ];

    private static readonly string[] s_all = [.. s_checked, "legacy.lz4", "hadoop.lz4", "hadoop.snappy", "java.snappy"];

    public static TheoryData<string> Forms => [.. s_all];

    public static TheoryData<string> Codecs => [.. s_all.Where(form => !form.Contains("zip") && !form.Contains("tar"))];

    [Theory]
    [MemberData(nameof(Forms))]
    public void It_is_read_however_the_input_arrives(string form)
    {
        foreach (int bytesPerRead in new[] { 1, 13, int.MaxValue })
            Assert.Equal(s_text, Unpack(Fixture(form), threads: 1, bytesPerRead));
    }

    [Theory]
    [MemberData(nameof(Codecs))]
    public void Archives_that_follow_one_another_are_all_read(string form) =>
        Assert.Equal([.. s_text, .. s_text], Unpack([.. Fixture(form), .. Fixture(form)]));

    [Theory]
    [MemberData(nameof(Forms))]
    public void Text_after_it_is_refused_rather_than_lost(string form) =>
        Refusal([.. Fixture(form), .. "{\"id\":1}\n"u8]);

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_cut_is_refused_wherever_the_form_shows_it(string form)
    {
        byte[] archive = Fixture(form);
        int unseen = 0;
        for (int length = 30; length < archive.Length; length++)
        {
            Exception failure = Record.Exception(() => Unpack(archive[..length]));
            if (failure is null)
                unseen++;
            else
                Assert.Contains("cut short", Assert.IsType<BadDataException>(failure).Message);
        }

        // These have no end mark, so a cut between two of their three blocks leaves a whole archive.
        Assert.Equal(form is "framed.snappy" or "java.snappy" ? 2 : 0, unseen - EmptyLastGroups(form));
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Any_change_gives_bytes_or_a_clean_error(string form)
    {
        byte[] whole = Fixture(form);
        Random random = new(7);
        for (int round = 0; round < 1500; round++)
        {
            byte[] changed = Mutate(whole, random);
            try
            {
                byte[] content = Unpack(changed);
                // With other first bytes it may be no archive at all. No checksum covers a zip entry's name.
                if (s_checked.Contains(form) && !content.SequenceEqual(changed) && form != "tree.zip")
                    Assert.True(s_text.SequenceEqual(content), $"round {round}");
            }
            catch (BadDataException) { }
        }
    }

    [Theory]
    [InlineData("gnu.tar.gz")]
    [InlineData("pax.tar.xz")]
    public void Any_change_to_a_tar_header_gives_bytes_or_a_clean_error(string form)
    {
        using PeekedStream packed = new(new MemoryStream(Fixture(form)), Decompression.HeadBytes);
        using Stream decoder = Decompression.DecoderFor(packed, new(), new(1 << 25))();
        MemoryStream tar = new();
        decoder.CopyTo(tar);
        Random random = new(7);
        for (int round = 0; round < 3000; round++)
        {
            byte[] changed = tar.ToArray();
            Span<byte> block = changed.AsSpan(512 * random.Next(24) % changed.Length, 512);
            bool isHeader = block[257..].StartsWith("ustar"u8);
            block[random.Next(round % 2 == 0 ? 100 : 0, 160)] = "07x9\n\0gLS2=\u007f"u8[random.Next(12)];
            // With a checksum that fits, the change reaches the library.
            if (isHeader)
            {
                block[148..156].Fill((byte)' ');
                Encoding.ASCII.GetBytes(Convert.ToString(block.ToArray().Sum(next => next), 8), block[148..]);
            }

            Assert.True(Record.Exception(() => Unpack(changed)) is null or BadDataException, $"round {round}");
        }
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_failure_of_the_raw_stream_passes_unchanged_and_the_stream_is_closed(string form)
    {
        byte[] archive = Fixture(form);
        foreach (Exception failure in new Exception[] { new IOException(), new InvalidDataException() })
        {
            foreach (int length in new[] { 20, archive.Length - 20, archive.Length })
            {
                Trickle raw = new(archive.AsMemory(0, length), 100, failure);
                Assert.Same(failure, Record.Exception(() => Unpack(raw, threads: 1)));
                Assert.True(raw.IsDisposed);
            }
        }
    }

    [Theory]
    [InlineData("zlib")]
    [InlineData("lz4")]
    [InlineData("snappy")]
    public void A_member_may_have_any_length(string codec)
    {
        byte[] text = Records(30_000);
        foreach (int length in Enumerable.Range(1, 300).Concat([5000, 16_384, 0x80C2, 65_536, text.Length]))
        {
            foreach (int level in new[] { 0, 2, 9 })
            {
                byte[] member = Pack(codec, text[..length], level);
                Assert.True(Unpack(member).AsSpan().SequenceEqual(text.AsSpan(0, length)), $"{length} bytes");
                Assert.Equal(2 * length, Unpack([.. member, .. member]).Length);
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(70_000)]
    [InlineData(262_144)]
    [InlineData(3_000_000)]
    public void A_Hadoop_block_may_have_any_length(int length)
    {
        byte[] text = Records(70_000)[..length];
        byte[] lz4 = new byte[LZ4Codec.MaximumOutputSize(length)];
        foreach (byte[] block in new[] { Snappy.CompressToArray(text), lz4[..LZ4Codec.Encode(text, lz4)] })
        {
            byte[] archive = [.. BigEndian(length), .. BigEndian(block.Length), .. block];
            Assert.True(text.AsSpan().SequenceEqual(Unpack(archive)));
            Assert.Contains("cut short", Refusal(archive[..^1]));
        }
    }

    [Fact]
    public void Hadoop_writes_four_zeros_for_no_data() => Assert.Empty(Unpack(Fixture("empty.snappy")));

    [Fact]
    public void Padding_and_skippable_frames_may_lie_between_lz4_frames() =>
        Assert.Equal(
            [.. s_text, .. s_text],
            Unpack([.. Fixture("frame.lz4"), 10, 0x50, 0x2A, 0x4D, 0x18, 2, 0, 0, 0, 9, 9, .. Fixture("frame.lz4")])
        );

    [Theory]
    [InlineData("x^2,y\n1,2\n")]
    [InlineData("x^")]
    [InlineData("HK,Hong Kong\nXG,é\n")]
    [InlineData("(S),80\n")]
    [InlineData("H\r\n1\r\n")]
    [InlineData("x\u0001y\u0001é\u0002z\n")]
    [InlineData("\tb\tc日本語\n")]
    [InlineData("幸福,日本語\n")]
    [InlineData("яa,b日本語\n")]
    public void Text_is_never_taken_for_an_archive(string line)
    {
        Encoding[] encodings =
        [
            Encoding.UTF8,
            Encoding.Latin1,
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            Encoding.UTF32,
            new UTF32Encoding(true, false),
        ];
        foreach (Encoding encoding in encodings)
        {
            foreach (int count in new[] { 1, 500 })
            {
                byte[] text = encoding.GetBytes(string.Concat(Enumerable.Repeat(line, count)));
                Assert.Equal(text, Unpack(new MemoryStream(text), new UnpackOptions { Encoding = encoding }));
                if (char.IsAscii(line[0]))
                    Assert.Equal(text, Unpack(text));
            }
        }
    }

    [Fact]
    public void A_dictionary_or_block_must_fit_the_memory_for_unpacking()
    {
        byte[] xz = Fixture("large-dictionary.xz");
        Assert.Contains("needs 64 MiB for its dictionary. The limit for unpacking is 32 MiB", Refusal(xz));
        Assert.Equal(s_text, Unpack(new MemoryStream(xz), new UnpackOptions { MemoryBytes = 64 << 20 }));
        Assert.Contains("for one block", Refusal([.. Fixture("java.snappy"), .. BigEndian(1 << 30), 1]));
    }

    [Theory]
    [InlineData("filtered.xz", "a filter other than LZMA2")]
    [InlineData("encrypted.zip", "it is encrypted")]
    [InlineData("bzip2.zip", "a method other than Deflate")]
    public void What_cannot_be_read_is_named(string form, string message) =>
        Assert.Contains(message, Refusal(Fixture(form)));

    /// <summary>Hadoop ends a write that is larger than its buffer with a group of no bytes.</summary>
    private static int EmptyLastGroups(string form) => form is "hadoop.snappy" or "hadoop.lz4" ? 1 : 0;

    private static byte[] BigEndian(int number)
    {
        byte[] bytes = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(bytes, number);
        return bytes;
    }

    /// <summary>Two changes in three fall on the first or last bytes, where the framing is.</summary>
    private static byte[] Mutate(byte[] whole, Random random)
    {
        List<byte> archive = [.. whole];
        int at = random.Next(3) switch
        {
            0 => random.Next(60),
            1 => archive.Count - 1 - random.Next(160),
            _ => random.Next(archive.Count),
        };
        switch (random.Next(5))
        {
            case 0:
                archive.Insert(at, (byte)random.Next(256));
                break;
            case 1:
                archive.RemoveAt(at);
                break;
            case 2:
                archive[at] = byte.MaxValue;
                break;
            default:
                archive[at] ^= (byte)(1 << random.Next(8));
                break;
        }

        return [.. archive];
    }
}
