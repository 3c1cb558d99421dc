using System.Buffers;
using System.Text;
using Gluelet.Formats.Folders;
using Gluelet.Storage;

namespace Gluelet.Tables.Writing;

/// <summary>The <c>key=value/</c> folders of a partition, as Spark spells them.</summary>
internal static class PartitionFolder
{
    private const int MaxLocalNameBytes = 255;
    private const int MaxLocalPathBytes = 4095;

    /// <summary>Glue's limit for a partition value is the same, so a value that fits a key fits there.</summary>
    private const int MaxS3KeyBytes = 1024;

    /// <summary>Room for the name of a data file.</summary>
    private const int FileNameBytes = 100;

    /// <summary>Spark's list, and NUL, which no file system takes.</summary>
    private static readonly SearchValues<char> s_escaped = SearchValues.Create([
        .. Enumerable.Range(0, 32).Select(code => (char)code),
        .. "\u007F\"#%'*/:=?\\{[]^",
    ]);

    /// <exception cref="BadDataException">The folder's name or path would be too long.</exception>
    public static string For(string tableFolder, IReadOnlyList<string> keys, string?[] values)
    {
        bool isS3 = StorePath.IsS3(tableFolder);
        string[] names = new string[values.Length];
        int longest = 0;
        for (int i = 0; i < names.Length; i++)
        {
            names[i] = $"{Escape(keys[i])}={(values[i] is { Length: > 0 } value ? Escape(value) : FolderValue.Null)}/";
            if (Bytes(names[i]) > Bytes(names[longest]))
                longest = i;
        }

        string folder = string.Concat(names);
        if (names.Length == 0)
            return folder;
        if (!isS3 && Bytes(names[longest]) - 1 > MaxLocalNameBytes)
            throw TooLong("its folder's name", Bytes(names[longest]) - 1, MaxLocalNameBytes);
        int pathBytes = Bytes(isS3 ? StorePath.SplitS3(tableFolder).Key : tableFolder) + Bytes(folder) + FileNameBytes;
        int limit = isS3 ? MaxS3KeyBytes : MaxLocalPathBytes;
        return pathBytes <= limit
            ? folder
            : throw TooLong(isS3 ? "the S3 key of its files" : "the path of its files", pathBytes, limit);

        BadDataException TooLong(string what, int bytes, int most) =>
            new(
                $"the value '{Printable.Excerpt(values[longest] ?? "")}' of the partition key "
                    + $"'{Printable.Excerpt(keys[longest])}' is too long: "
                    + $"{what} would take {bytes:N0} bytes, and the limit is {most:N0}. "
                    + "Shorten the value, or partition by another column"
            );
    }

    public static string[] ValuesOf(string folder) =>
        Array.ConvertAll(folder.Split('/', StringSplitOptions.RemoveEmptyEntries), name =>
            Uri.UnescapeDataString(name[(name.IndexOf('=') + 1)..])
        );

    private static int Bytes(string text) => Encoding.UTF8.GetByteCount(text);

    public static string Escape(string text) =>
        text.ContainsAny(s_escaped)
            ? string.Concat(text.Select(c => s_escaped.Contains(c) ? $"%{(int)c:X2}" : c.ToString()))
            : text;
}
