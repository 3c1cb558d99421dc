using System.IO.Hashing;

namespace Gluelet.Formats.Parquet.Reading;

/// <summary>DuckDB ignores these, and would read a damaged page as other values.</summary>
internal static class PageChecksums
{
    private const int BlockBytes = 64 << 10;

    /// <summary>Checks every page's header, and the body of each that has a checksum.</summary>
    public static void Verify(StoredFile file)
    {
        byte[] block = new byte[Math.Min(BlockBytes, file.FooterOffset)];
        long unclaimedBytes = file.FooterOffset;
        foreach (ThriftStruct chunk in file.Chunks)
        {
            foreach (StoredPage page in file.PagesOf(chunk))
            {
                // Chunks that share pages could make a small file take hours. A header has a byte at least.
                unclaimedBytes -= page.Length + 1L;
                if (unclaimedBytes < 0)
                    throw new InvalidDataException("its columns overlap");
                if (page.Header.Integer(FieldIds.Page.Crc) is long stated && (uint)stated != CrcOf(file, page, block))
                    throw Mismatch(chunk, page);
            }
        }
    }

    private static uint CrcOf(StoredFile file, StoredPage page, byte[] block)
    {
        Crc32 crc = new();
        for (long done = 0; done < page.Length; done += block.Length)
        {
            Span<byte> part = block.AsSpan(0, (int)Math.Min(block.Length, page.Length - done));
            file.Read(page.Offset + done, part);
            crc.Append(part);
        }

        return crc.GetCurrentHashAsUInt32();
    }

    private static InvalidDataException Mismatch(ThriftStruct chunk, StoredPage page)
    {
        string column = Printable.Excerpt(string.Join('.', chunk.Texts(FieldIds.Chunk.Path)));
        return new($"the column '{column}' is damaged: its page at byte {page.Offset:N0} does not match its checksum");
    }
}
