using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using Gluelet.Compression;
using Gluelet.Storage;
using ICSharpCode.SharpZipLib.BZip2;
using ICSharpCode.SharpZipLib.GZip;
using K4os.Compression.LZ4.Streams;
using Snappier;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace Gluelet.Tests.Compression;

/// <summary>Archives made by other people's compressors.</summary>
internal static class Archives
{
    public static byte[] Pack(string codec, byte[] content, int level = 1)
    {
        if (codec == "zstd")
        {
            using Compressor compressor = new(level);
            compressor.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, 1);
            return compressor.Wrap(content).ToArray();
        }

        MemoryStream packed = new();
        Stream packer = codec switch
        {
            "bzip2" => new BZip2OutputStream(packed, level),
            "zlib" => new ZLibStream(packed, new ZLibCompressionOptions { CompressionLevel = level }),
            "lz4" => LZ4Stream.Encode(packed, new LZ4EncoderSettings { ContentChecksum = true }),
            "snappy" => new SnappyStream(packed, CompressionMode.Compress),
            _ => new GZipOutputStream(packed) { ModifiedTime = DateTime.UnixEpoch },
        };
        using (packer)
            packer.Write(content);
        return packed.ToArray();
    }

    /// <summary>A gzip member that is 23 bytes longer than its content.</summary>
    public static byte[] Stored(byte[] content)
    {
        MemoryStream packed = new();
        using (GZipStream packer = new(packed, CompressionLevel.NoCompression))
            packer.Write(content);
        return packed.ToArray();
    }

    public static byte[] Unpack(byte[] archive, int threads = 1, int bytesPerRead = int.MaxValue) =>
        Unpack(new Trickle(archive, bytesPerRead), threads);

    public static byte[] Unpack(Stream raw, int threads) => Unpack(raw, new UnpackOptions { Threads = threads });

    /// <summary>The content of all its files, joined.</summary>
    public static byte[] Unpack(Stream raw, UnpackOptions options)
    {
        using Unpacker files = new(raw, options);
        MemoryStream all = new();
        while (files.MoveNext())
        {
            files.Current.CopyTo(all, 5000);
            Assert.Equal(0, files.Current.Read(new byte[1]));
        }

        return all.ToArray();
    }

    public static string Refusal(byte[] archive) => Assert.Throws<BadDataException>(() => Unpack(archive)).Message;

    /// <summary>One of the files that Fixtures/make.sh makes with the real tools.</summary>
    public static byte[] Fixture(string name) =>
        File.ReadAllBytes($"{Repository.Root}tests/Gluelet.Tests/Compression/Fixtures/{name}");

    /// <summary>A zip or tar archive.</summary>
    public static byte[] Bundle(string kind, params (string Name, byte[] Content)[] entries)
    {
        MemoryStream packed = new();
        if (kind == "zip")
        {
            using ZipArchive zip = new(packed, ZipArchiveMode.Create, leaveOpen: true);
            foreach ((string name, byte[] content) in entries)
            {
                using Stream entry = zip.CreateEntry(name).Open();
                entry.Write(content);
            }
        }
        else
        {
            using TarWriter tar = new(packed, leaveOpen: true);
            foreach ((string name, byte[] content) in entries)
                tar.WriteEntry(
                    new GnuTarEntry(TarEntryType.RegularFile, name) { DataStream = new MemoryStream(content) }
                );
        }

        return packed.ToArray();
    }

    public static byte[] Records(int count, int seed = 1)
    {
        Random random = new(seed);
        return Encoding.UTF8.GetBytes(
            string.Concat(
                Enumerable
                    .Range(0, count)
                    .Select(id =>
                        $"{{\"id\":{id},\"key\":\"{random.NextInt64():x}\",\"pad\":\"{new string('-', random.Next(9))}\"}}\n"
                    )
            )
        );
    }

    /// <summary>Gives short reads, as a network does, and then ends or throws.</summary>
    internal sealed class Trickle(ReadOnlyMemory<byte> bytes, int bytesPerRead, Exception? failure = null)
        : ReadOnlyStream
    {
        private ReadOnlyMemory<byte> _left = bytes;

        public int Left => _left.Length;

        public bool IsDisposed { get; private set; }

        public override int Read(Span<byte> buffer) =>
            _left.IsEmpty && failure is not null
                ? throw failure
                : Drain(ref _left, buffer[..Math.Min(buffer.Length, bytesPerRead)]);

        protected override void Dispose(bool disposing)
        {
            IsDisposed = true;
            base.Dispose(disposing);
        }
    }
}
