namespace Gluelet.Compression.Bzip2;

/// <summary>The head of a block: how its symbols are coded.</summary>
/// <param name="UsedBytes">The bytes that occur in the block, in order.</param>
/// <param name="Selectors">For each group of symbols, the index of its table.</param>
internal sealed record BlockCodes(byte[] UsedBytes, byte[] Selectors, HuffmanTable[] Tables)
{
    public static BlockCodes Read(ref BitReader bits)
    {
        byte[] used = ReadUsedBytes(ref bits);
        int tableCount = (int)bits.Read(3),
            selectorCount = (int)bits.Read(15);
        if (used.Length == 0 || tableCount is < 2 or > 6)
            throw new InvalidDataException("a block's header is not valid");
        byte[] selectors = ReadSelectors(ref bits, selectorCount, tableCount);
        HuffmanTable[] tables = new HuffmanTable[tableCount];
        for (int i = 0; i < tables.Length; i++)
            tables[i] = ReadTable(ref bits, used.Length + 2);
        return new(used, selectors, tables);
    }

    private static byte[] ReadUsedBytes(ref BitReader bits)
    {
        List<byte> used = [];
        uint ranges = bits.Read(16);
        for (int range = 0; range < 16; range++)
        {
            uint members = (ranges & (0x8000 >> range)) == 0 ? 0 : bits.Read(16);
            for (int member = 0; member < 16; member++)
            {
                if ((members & (0x8000 >> member)) != 0)
                    used.Add((byte)(16 * range + member));
            }
        }

        return [.. used];
    }

    private static byte[] ReadSelectors(ref BitReader bits, int count, int tableCount)
    {
        byte[] selectors = new byte[count];

        // A move-to-front list of four bits an entry, indexed in unary.
        uint recent = 0x543210;
        for (int i = 0; i < count; i++)
        {
            int index = (int)ulong.LeadingZeroCount(~bits.Peek());
            if (index >= tableCount)
                throw new InvalidDataException("a block selects a code table that it lacks");
            bits.Skip(index + 1);
            uint before = (1u << (4 * index)) - 1,
                table = (recent >> (4 * index)) & 15;
            recent = (recent & (~before << 4)) | ((recent & before) << 4) | table;
            selectors[i] = (byte)table;
        }

        return selectors;
    }

    private static HuffmanTable ReadTable(ref BitReader bits, int symbolCount)
    {
        Span<byte> lengths = stackalloc byte[symbolCount];
        int length = (int)bits.Read(5);
        for (int symbol = 0; symbol < symbolCount; )
        {
            if (length is < 1 or > HuffmanTable.MaxCodeBits)
                throw new InvalidDataException("a block has a code of an impossible length");
            if (bits.Read(1) == 0)
                lengths[symbol++] = (byte)length;
            else
                length += bits.Read(1) == 0 ? 1 : -1;
        }

        return new(lengths);
    }
}
