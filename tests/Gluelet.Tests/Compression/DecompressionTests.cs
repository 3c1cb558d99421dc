using System.Text;
using static Gluelet.Tests.Compression.Archives;

namespace Gluelet.Tests.Compression;

public class DecompressionTests
{
    public static TheoryData<string> Codecs => ["gzip", "bzip2", "zstd"];

    [Theory]
    [InlineData("")]
    [InlineData("{")]
    [InlineData("BZh9 is a postcode, not an archive")]
    [InlineData("PAR1,PAR2\n1,2\n")]
    public void Plain_text_passes_through(string text) =>
        Assert.Equal(Encoding.UTF8.GetBytes(text), Unpack(Encoding.UTF8.GetBytes(text)));

    [Theory]
    [MemberData(nameof(Codecs))]
    public void Every_member_is_read_however_the_input_arrives(string codec)
    {
        byte[] text = Records(4000);
        byte[] archive =
        [
            .. Pack(codec, []),
            .. Pack(codec, text[..7]),
            .. Pack(codec, text[7..150_000]),
            .. Pack(codec, []),
            .. Pack(codec, text[150_000..]),
        ];
        foreach (int bytesPerRead in new[] { 1, 13, int.MaxValue })
            Assert.Equal(text, Unpack(archive, threads: 2, bytesPerRead));
        Assert.Empty(Unpack(Pack(codec, [])));
    }

    [Theory]
    [MemberData(nameof(Codecs))]
    public void Padding_between_and_after_members_is_passed_over(string codec)
    {
        byte[] text = Records(20),
            member = Pack(codec, text);
        foreach (byte[] padding in new[] { [0], "\n"u8.ToArray(), " \r\n"u8.ToArray(), new byte[70_000] })
            Assert.Equal([.. text, .. text], Unpack([.. member, .. padding, .. member, .. padding], threads: 2));
    }

    [Fact]
    public void A_gzip_member_may_end_on_any_side_of_a_buffer_edge()
    {
        byte[] text = Records(2000),
            second = Pack("gzip", text[..50]);
        foreach (int length in new[] { 8192, 16_384, 65_536 }.SelectMany(edge => Enumerable.Range(edge - 40, 40)))
        {
            byte[] first = Stored(text[..length]);
            Assert.Equal([.. text[..length], .. text[..50]], Unpack([.. first, .. second]));
            Assert.Equal([.. text[..length], .. text[..50]], Unpack([.. first, (byte)'\n', .. second]));
            Assert.Throws<BadDataException>(() => Unpack([.. first, (byte)'{']));
            Assert.Throws<BadDataException>(() => Unpack(first[..^1]));
        }
    }

    [Theory]
    [MemberData(nameof(Codecs))]
    public void An_archive_cut_at_any_byte_is_refused(string codec)
    {
        byte[] member = Pack(codec, Records(15)),
            archive = [.. member, .. member];
        for (int length = 4; length < archive.Length; length++)
        {
            if (length == member.Length)
                continue;
            string message = Assert.Throws<BadDataException>(() => Unpack(archive[..length], threads: 2)).Message;
            bool lacksMagic = length > member.Length && length < member.Length + 4;
            Assert.Contains(lacksMagic ? $"the {codec} archive is" : $"the {codec} archive is cut short", message);
        }
    }

    [Theory]
    [MemberData(nameof(Codecs))]
    public void Text_after_an_archive_is_refused_rather_than_lost(string codec)
    {
        foreach (string after in new[] { "x", "{\"id\":1}\n", "\n\n{\"id\":1}", new string('\0', 100_000) + "1" })
        {
            byte[] archive = [.. Pack(codec, Records(3)), .. Encoding.UTF8.GetBytes(after)];
            Assert.Contains("followed by bytes", Assert.Throws<BadDataException>(() => Unpack(archive)).Message);
        }
    }

    [Theory]
    [MemberData(nameof(Codecs))]
    public void A_changed_archive_gives_the_right_bytes_or_a_clean_error(string codec)
    {
        byte[] text = Records(90),
            whole = [.. Pack(codec, text[..1000]), .. Pack(codec, text[1000..])];
        Random random = new(7);
        int refused = 0;
        for (int round = 0; round < 1500; round++)
        {
            // The first bytes stay, or it would no longer be an archive.
            List<byte> archive = [.. whole];
            int at = random.Next(10, round % 2 == 0 ? 120 : archive.Count);
            switch (random.Next(4))
            {
                case 0:
                    archive.Insert(at, (byte)random.Next(256));
                    break;
                case 1:
                    archive.RemoveAt(at);
                    break;
                default:
                    archive[at] ^= (byte)(1 << random.Next(8));
                    break;
            }

            try
            {
                Assert.Equal(text, Unpack([.. archive], threads: 1 + round % 3));
            }
            catch (BadDataException)
            {
                refused++;
            }
        }

        Assert.InRange(refused, 1300, 1500);
    }

    [Theory]
    [MemberData(nameof(Codecs))]
    public void A_failure_of_the_raw_stream_passes_unchanged_and_the_stream_is_closed(string codec)
    {
        byte[] archive = Pack(codec, Records(3000));
        foreach (
            Exception failure in new Exception[]
            {
                new IOException(),
                new InvalidDataException(),
                new EndOfStreamException(),
            }
        )
        {
            foreach (int length in new[] { 20, 400, archive.Length })
            {
                Trickle raw = new(archive.AsMemory(0, length), 100, failure);
                Assert.Same(failure, Record.Exception(() => Unpack(raw, threads: 2)));
                Assert.True(raw.IsDisposed);
            }
        }
    }

    [Fact]
    public void Archives_nest_four_deep_and_no_deeper()
    {
        byte[] text = Records(50),
            archive = new[] { "gzip", "gzip", "bzip2", "zstd" }.Aggregate(text, (content, codec) =>
                Pack(codec, content)
            );
        Assert.Equal(text, Unpack(archive));
        Assert.Contains(
            "more than 4 times",
            Assert.Throws<BadDataException>(() => Unpack(Pack("gzip", archive))).Message
        );
        Assert.Contains(
            "gzip archive is cut",
            Assert.Throws<BadDataException>(() => Unpack(Pack("zstd", Pack("gzip", text)[..^3]))).Message
        );
    }

    [Fact]
    public void A_skippable_zstd_frame_may_come_first() =>
        Assert.Equal(Records(5), Unpack([0x50, 0x2A, 0x4D, 0x18, 2, 0, 0, 0, 9, 9, .. Pack("zstd", Records(5))]));

    [Fact]
    public void A_zstd_window_that_would_break_the_budget_is_refused() =>
        Assert.Contains(
            "--long=27",
            Assert.Throws<BadDataException>(() => Unpack([0x28, 0xB5, 0x2F, 0xFD, 0, 20 << 3, 9, 0, 0, 1])).Message
        );

    [Theory]
    [InlineData("377ABCAF271C", "a 7z archive")]
    [InlineData("4F626A01", "an Avro file")]
    [InlineData("504152311504", "a Parquet file")]
    public void Another_format_is_named(string head, string kind) =>
        Assert.Contains(kind, Assert.Throws<BadDataException>(() => Unpack(Convert.FromHexString(head))).Message);
}
