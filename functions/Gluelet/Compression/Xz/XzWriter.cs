using System.IO.Hashing;
using Gluelet.Columns;
using SharpCompress.Compressors.LZMA;

namespace Gluelet.Compression.Xz;

/// <summary>Writes an xz stream of one block. SharpCompress has the encoder, and no writer of the container.</summary>
internal static class XzWriter
{
    private const byte Lzma2Filter = 0x21;

    /// <summary>
    /// A chunk of LZMA2 holds no more packed bytes than this, so each starts afresh with as many plain ones.
    /// </summary>
    private const int ChunkBytes = 1 << 16;
    private const byte DictionaryOfAChunk = 8;
    private const byte StoredChunk = 0x01;
    private const byte PackedChunk = 0xE0;

    /// <summary>They name CRC-32 as the check.</summary>
    private static ReadOnlySpan<byte> Flags => [0, 1];

    public static void Write(ReadOnlySpan<byte> data, MemoryStream output)
    {
        output.Write([0xFD, 0x37, 0x7A, 0x58, 0x5A, 0]);
        WriteChecked(Flags, output);

        long start = output.Length;
        WriteChecked([2, 0, Lzma2Filter, 1, DictionaryOfAChunk, 0, 0, 0], output);
        for (int at = 0; at < data.Length; at += ChunkBytes)
            WriteChunk(data.Slice(at, Math.Min(ChunkBytes, data.Length - at)), output);
        output.WriteByte(0);
        long blockBytes = output.Length - start;
        output.Write(new byte[-blockBytes & 3]);
        output.Write(Crc32.Hash(data));

        ByteBuffer index = new();
        index.Append([0, 1]);
        Varint.Write((ulong)blockBytes + sizeof(uint), index);
        Varint.Write(data.Length, index);
        index.Append(new byte[-index.Length & 3]);
        WriteChecked(index.Written, output);

        byte[] footer = [.. BitConverter.GetBytes(index.Length / 4), .. Flags];
        output.Write([.. Crc32.Hash(footer), .. footer, .. "YZ"u8]);
    }

    private static void WriteChecked(ReadOnlySpan<byte> bytes, MemoryStream output) =>
        output.Write([.. bytes, .. Crc32.Hash(bytes)]);

    private static void WriteChunk(ReadOnlySpan<byte> chunk, MemoryStream output)
    {
        using MemoryStream packed = new();
        byte properties;
        using (LzmaStream encoder = LzmaStream.Create(new LzmaEncoderProperties(false, ChunkBytes), false, packed))
        {
            properties = encoder.Properties[0];
            encoder.Write(chunk.ToArray(), 0, chunk.Length);
        }

        byte[] bytes = packed.ToArray();
        output.Write(
            bytes.Length < chunk.Length
                ? [PackedChunk, .. SizeOf(chunk), .. SizeOf(bytes), properties, .. bytes]
                : [StoredChunk, .. SizeOf(chunk), .. chunk]
        );
    }

    private static byte[] SizeOf(ReadOnlySpan<byte> bytes) =>
        [(byte)((bytes.Length - 1) >> 8), (byte)(bytes.Length - 1)];
}
