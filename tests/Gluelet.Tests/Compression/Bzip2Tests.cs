using Gluelet.Compression;
using Gluelet.Compression.Bzip2;
using static Gluelet.Tests.Compression.Archives;

namespace Gluelet.Tests.Compression;

public class Bzip2Tests
{
    [Fact]
    public void Any_alphabet_and_any_runs_come_back()
    {
        Random random = new(3);
        for (int round = 0; round < 150; round++)
        {
            int alphabet = 1 + random.Next(round % 2 == 0 ? 20 : 256),
                longestRun = new[] { 1, 6, 600 }[round % 3],
                length = random.Next(1 << random.Next(1, 16));
            List<byte> text = [];
            while (text.Count < length)
                text.AddRange(
                    Enumerable.Repeat((byte)(255 - random.Next(1 + random.Next(alphabet))), 1 + random.Next(longestRun))
                );
            Assert.Equal(text, Unpack(Pack("bzip2", [.. text])));
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 4)]
    [InlineData(9, 2)]
    public void Many_blocks_come_back_in_order(int level, int threads)
    {
        byte[] text = Records(21_000);
        Assert.Equal(text, Unpack(Pack("bzip2", text, level), threads));
    }

    [Fact]
    public void Bytes_that_do_not_compress_come_back()
    {
        byte[] noise = new byte[250_000];
        new Random(5).NextBytes(noise);
        Assert.Equal(noise, Unpack(Pack("bzip2", noise), threads: 2));
    }

    [Fact]
    public void A_text_that_repeats_itself_comes_back_with_and_without_randomisation()
    {
        byte[] line = "{\"id\":1}\n"u8.ToArray();
        byte[] Repeated(int times) => [.. Enumerable.Repeat(line, times).SelectMany(bytes => bytes)];
        byte[] randomised = Pack("bzip2", Repeated(3000));
        Assert.True(randomised[14] >= 0x80);
        Assert.Equal(Repeated(3000), Unpack(randomised));

        // From the reference compressor, which does not randomise.
        Assert.Equal(
            Repeated(50_000),
            Unpack(
                Convert.FromHexString(
                    "425A6839314159265359B8F5D584030D3FD9800010100020100420000A20007043020295461A6049417024A0B024A0BA12505C09282C09282F824A0BA12505812505E177245385090B8F5D5840"
                )
            )
        );
    }

    [Fact]
    public void A_magic_inside_a_block_does_not_split_it()
    {
        // A block's header has 16 bits for each range of bytes in use. This alphabet makes three of them spell the
        // magic.
        byte[] alphabet =
        [
            .. Enumerable
                .Range(0, Magic.Bits)
                .Where(bit => (Magic.Block >> (Magic.Bits - 1 - bit) & 1) == 1)
                .Select(bit => (byte)(48 + bit)),
        ];
        Random random = new(9);
        byte[] text = new byte[350_000];
        for (int i = 0, letter = 0; i < text.Length; i++)
            text[i] = alphabet[letter = (letter + 1 + random.Next(3)) % alphabet.Length];
        byte[] archive = Pack("bzip2", text);

        Assert.Equal(32 + 48 + 32 + 1 + 24 + 16, Magic.FindBlock(archive, 33));
        Assert.Equal(text, Unpack(archive, threads: 3));
    }

    [Fact]
    public void The_magic_is_found_at_every_bit()
    {
        for (int bit = 0; bit <= 128 - Magic.Bits; bit++)
        {
            byte[] bytes = new byte[16];
            System.Buffers.Binary.BinaryPrimitives.WriteUInt128BigEndian(
                bytes,
                (UInt128)Magic.Block << (128 - Magic.Bits - bit)
            );
            Assert.Equal([bit, bit, -1], new[] { 0, bit, bit + 1 }.Select(from => Magic.FindBlock(bytes, from)));
        }
    }

    [Fact]
    public void Both_checksums_are_checked()
    {
        byte[] wrongBlock = Pack("bzip2", Records(30)),
            wrongStream = [.. wrongBlock];
        wrongBlock[11] ^= 1;
        wrongStream[^2] ^= 1;
        Assert.Contains(
            "does not match its checksum",
            Assert.Throws<BadDataException>(() => Unpack(wrongBlock)).Message
        );
        Assert.Contains("checksum of the whole", Assert.Throws<BadDataException>(() => Unpack(wrongStream)).Message);
    }

    [Fact]
    public void Only_a_few_blocks_are_read_ahead()
    {
        byte[] member = Pack("bzip2", Records(1500));
        Trickle raw = new(Enumerable.Repeat(member, 500).SelectMany(bytes => bytes).ToArray(), int.MaxValue);
        using Unpacker files = new(raw, new() { Threads = 2 });
        Assert.True(files.MoveNext());
        files.Current.ReadExactly(new byte[1000]);
        Assert.InRange(raw.Left, 450 * member.Length, 500 * member.Length);
    }
}
