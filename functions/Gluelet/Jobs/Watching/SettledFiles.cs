using Gluelet.Storage;

namespace Gluelet.Jobs.Watching;

/// <summary>
/// Tells finished files from those still being written. It trusts no modification time, which a copy may set to the
/// past.
/// </summary>
internal sealed class SettledFiles(TimeSpan settleTime, TimeProvider clock)
{
    private static readonly string[] s_temporaryEndings =
    [
        ".tmp",
        ".temp",
        ".part",
        ".partial",
        ".filepart",
        ".crdownload",
        ".download",
        ".swp",
        "._COPYING_",
        "~",
    ];

    private Dictionary<Split, long> _firstSeen = [];

    public static bool IsTemporary(string path) =>
        s_temporaryEndings.Any(ending => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    /// <summary>Call it at each poll. An object on S3 appears whole, and so is ready at once.</summary>
    public List<Split> Ready(List<Split> candidates)
    {
        Dictionary<Split, long> before = _firstSeen;
        long now = clock.GetTimestamp();
        _firstSeen = candidates.ToDictionary(file => file, file => before.GetValueOrDefault(file, now));
        OpenFiles open = new();
        return candidates.FindAll(file =>
            StorePath.IsS3(file.Path)
            || (
                before.TryGetValue(file, out long since)
                && clock.GetElapsedTime(since, now) >= settleTime
                && !open.IsOpenForWriting(file.Path)
            )
        );
    }
}
