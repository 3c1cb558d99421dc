namespace Gluelet.Compression.Entries;

/// <summary>
/// Looks at a tar archive's headers before .NET's reader does. That reader takes a damaged header for the end, does not
/// ask for the end's mark, and allocates whatever a long name claims.
/// </summary>
internal static class TarHeaders
{
    private const int BlockBytes = 512;
    private const int MaxHeaderBytes = 1 << 20;
    private const int TypeOffset = 156;

    private static readonly Range s_size = 124..136;
    private static readonly Range s_checksum = 148..156;

    /// <summary>Call it after the data of an entry. False if the archive ends there, as it should.</summary>
    public static bool CheckNext(ArchiveInput input)
    {
        int at = (int)(-input.Position & (BlockBytes - 1));
        if (!BlockAt(input, at).ContainsAnyExcept((byte)0))
        {
            input.Skip(at);
            ReadEnd(input);
            return false;
        }

        while (true)
        {
            ReadOnlySpan<byte> header = BlockAt(input, at);
            if (!HasRightChecksum(header))
                throw input.Damaged("a header does not match its checksum");
            // These hold a long name or the attributes of what follows.
            if ((char)header[TypeOffset] is not ('x' or 'g' or 'L' or 'K'))
                return true;
            long size = Octal(header[s_size]) ?? throw input.Undecodable();
            long next = at + BlockBytes + size + (-size & (BlockBytes - 1));
            if (next > MaxHeaderBytes)
                throw new BadDataException("the tar archive has a header of more than 1 MiB, which is the limit");
            if (header[TypeOffset] == 'g')
                return true;
            at = (int)next;
        }
    }

    private static ReadOnlySpan<byte> BlockAt(ArchiveInput input, int at)
    {
        input.Require(at + BlockBytes);
        return input.Bytes.Slice(at, BlockBytes);
    }

    /// <summary>
    /// Two blocks of zeros or more. Reading to the end makes an archive around this one check itself.
    /// </summary>
    private static void ReadEnd(ArchiveInput input)
    {
        long start = input.Position;
        while (input.Fill(1) && input.Bytes[0] == 0)
            input.Skip(input.Bytes.IndexOfAnyExcept((byte)0) is > 0 and int zeros ? zeros : input.Bytes.Length);
        long length = input.Position - start;
        if (input.SkipPadding())
            throw new BadDataException(
                "the tar archive is followed by bytes after its end, which would be lost. "
                    + "Put them in a file of their own"
            );
        if (length < 2 * BlockBytes || length % BlockBytes != 0)
            throw input.Cut();
    }

    /// <summary>The sum of the header's bytes, with spaces in place of the sum itself.</summary>
    private static bool HasRightChecksum(ReadOnlySpan<byte> header)
    {
        long sum = 0;
        foreach (byte next in header)
            sum += next;
        foreach (byte next in header[s_checksum])
            sum += ' ' - next;
        return sum == Octal(header[s_checksum]);
    }

    private static long? Octal(ReadOnlySpan<byte> field)
    {
        long number = 0;
        foreach (byte digit in field.Trim(" \0"u8))
        {
            if (digit is < (byte)'0' or > (byte)'7')
                return null;
            number = 8 * number + (digit - '0');
        }

        return number;
    }
}
