using System.IO.Compression;
using System.Text;
using Gluelet.Compression;
using Gluelet.Storage;
using ICSharpCode.SharpZipLib.BZip2;
using ICSharpCode.SharpZipLib.GZip;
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
        using (
            Stream packer =
                codec == "bzip2"
                    ? new BZip2OutputStream(packed, level)
                    : new GZipOutputStream(packed) { ModifiedTime = DateTime.UnixEpoch }
        )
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

    public static byte[] Unpack(Stream raw, int threads)
    {
        using Stream content = Decompression.Open(raw, threads);
        MemoryStream all = new();
        content.CopyTo(all, 5000);
        Assert.Equal(0, content.Read(new byte[1]));
        return all.ToArray();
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
