using Gluelet.Compression.Blocks;
using Gluelet.Formats.Protobuf;

namespace Gluelet.Formats.Orc.Reading;

/// <param name="Start">Of its streams, which end where its footer starts.</param>
internal sealed record StripeRange(long Start, long FooterStart, long FooterLength, long Rows);

/// <summary>What the end of a file says of the whole.</summary>
internal sealed record FileTail(IEnumerable<ProtoMessage> Types, IReadOnlyList<StripeRange> Stripes, bool IsJulian)
{
    private const int UsualBlockBytes = 256 << 10;
    private const int JavaWriter = 0;

    /// <summary>Gives the content its codec.</summary>
    public static FileTail Read(OrcContent content)
    {
        (ProtoMessage postScript, long postScriptStart) = ReadPostScript(content);
        UseCodec(content, postScript);
        long footerLength = postScript.Number(OrcFields.PostScript.FooterLength) ?? 0;
        if (footerLength > postScriptStart)
            throw new InvalidDataException("its footer is longer than the file");
        long footerStart = postScriptStart - footerLength;
        using StreamInput stored = new(content, footerStart, footerLength);
        ProtoMessage footer = new(stored.ReadToEnd());
        if (footer.Messages(OrcFields.Footer.Encryption).Any())
            throw new BadDataException(
                "it has encrypted columns, which Gluelet cannot read. Save it without encryption"
            );

        List<StripeRange> stripes = StripesOf(footer, footerStart);
        long? rows = footer.Number(OrcFields.Footer.Rows);
        if (rows is not null && rows != stripes.Aggregate(0L, (sum, stripe) => sum + stripe.Rows))
            throw new InvalidDataException("its stripes do not add up to the rows that its footer counts");
        return new(footer.Messages(OrcFields.Footer.Types), stripes, HasJulianDates(footer));
    }

    private static (ProtoMessage PostScript, long Start) ReadPostScript(OrcContent content)
    {
        byte[] head = new byte[Math.Min(content.Length, OrcRules.Magic.Length)];
        content.Read(0, head);
        if (!OrcRules.Magic.SequenceEqual(head))
            throw new InvalidDataException("it does not start with 'ORC'. Check the source's format");

        byte[] end = new byte[Math.Min(content.Length - head.Length, byte.MaxValue + 1)];
        content.Read(content.Length - end.Length, end);
        if (end.Length == 0 || end[^1] == 0 || end[^1] >= end.Length)
            throw Cut();
        ProtoMessage postScript = new(end.AsMemory(^(end[^1] + 1)..^1));
        try
        {
            // Hive 0.11 wrote no magic at the end.
            bool isPostScript =
                postScript.Text(OrcFields.PostScript.Magic) is null or "ORC"
                && postScript.Number(OrcFields.PostScript.FooterLength) > 0;
            return isPostScript ? (postScript, content.Length - end[^1] - 1) : throw Cut();
        }
        catch (InvalidDataException)
        {
            throw Cut();
        }
    }

    private static InvalidDataException Cut() =>
        new("it has no footer, so it is cut short. Upload the whole file again");

    private static void UseCodec(OrcContent content, ProtoMessage postScript)
    {
        long version = postScript.Numbers(OrcFields.PostScript.Version).FirstOrDefault();
        if (version > 0)
            throw new BadDataException($"it is of ORC's version {version}. Expected 0.11 or 0.12");
        OrcCodec codec = (OrcCodec)Math.Min(postScript.Number(OrcFields.PostScript.Compression) ?? 0, int.MaxValue);
        BlockCodec blocks = OrcRules.BlockCodecOf(codec)
            ?? throw new BadDataException(
                $"its codec is {codec.ToString().ToLowerInvariant()}. Save it with zlib, snappy, zstd, lz4 or none"
            );
        long blockBytes = postScript.Number(OrcFields.PostScript.BlockSize) ?? UsualBlockBytes;
        content.UseCodec(blocks, (int)Math.Clamp(blockBytes, 1, OrcRules.MaxChunkBytes + 1));
    }

    /// <summary>No two overlap, so no row is read twice.</summary>
    private static List<StripeRange> StripesOf(ProtoMessage footer, long end)
    {
        List<StripeRange> stripes = [];
        long free = OrcRules.Magic.Length;
        foreach (ProtoMessage stripe in footer.Messages(OrcFields.Footer.Stripes))
        {
            long Size(int field) => Math.Min(stripe.Number(field) ?? 0, end + 1);
            long start = Size(OrcFields.Stripe.Offset);
            long footerStart = start + Size(OrcFields.Stripe.IndexLength) + Size(OrcFields.Stripe.DataLength);
            long footerLength = Size(OrcFields.Stripe.FooterLength);
            if (start < free || footerLength == 0 || footerStart + footerLength > end)
                throw new InvalidDataException("a stripe lies outside its place in the file");
            stripes.Add(new(start, footerStart, footerLength, stripe.Number(OrcFields.Stripe.Rows) ?? 0));
            free = footerStart + footerLength;
        }

        return stripes;
    }

    /// <summary>Of the writers that name no calendar, only Java's has the Julian.</summary>
    private static bool HasJulianDates(ProtoMessage footer) =>
        (CalendarKind?)footer.Number(OrcFields.Footer.Calendar) switch
        {
            CalendarKind.JulianGregorian => true,
            CalendarKind.ProlepticGregorian => false,
            _ => (footer.Number(OrcFields.Footer.Writer) ?? JavaWriter) == JavaWriter,
        };
}
