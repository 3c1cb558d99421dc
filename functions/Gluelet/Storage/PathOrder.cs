namespace Gluelet.Storage;

/// <summary>
/// The order of S3's listings: by code points. .NET's ordinal order puts those past U+FFFF before U+E000.
/// </summary>
internal sealed class PathOrder : IComparer<string>
{
    public static PathOrder Comparer { get; } = new();

    public static bool IsAfter(string path, string other) => Comparer.Compare(path, other) > 0;

    /// <summary>Comes after every likely path in a folder, and before all that follow the folder.</summary>
    public static string EndOf(string folder) => folder + "\U0010FFFD";

    public int Compare(string? x, string? y)
    {
        ReadOnlySpan<char> first = x;
        ReadOnlySpan<char> second = y;
        int same = first.CommonPrefixLength(second);
        return same < first.Length && same < second.Length
            ? Rank(first[same]) - Rank(second[same])
            : first.Length - second.Length;
    }

    private static int Rank(char unit) => char.IsSurrogate(unit) ? unit + char.MaxValue : unit;
}
