namespace Gluelet.Compression;

/// <summary>The wording of what can be wrong with an archive.</summary>
internal static class ArchiveFaults
{
    public static BadDataException Cut(string codec) =>
        new($"the {codec} archive is cut short: it ends before its data does. Upload the whole file again");

    public static BadDataException Damaged(string codec, string how) => new($"the {codec} archive is damaged: {how}");

    public static BadDataException Undecodable(string codec) =>
        Damaged(codec, "its data cannot be decoded, or does not match its checksum");

    public static BadDataException UnstoredValue(string codec) =>
        new(
            $"the {codec} archive is followed by bytes that are not {codec}, which would be lost. "
                + "Put them in a file of their own"
        );
}
