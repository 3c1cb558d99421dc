using System.Text.RegularExpressions;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Tables.Maintenance;

/// <summary>What the name of a data file tells.</summary>
internal static partial class DataFileName
{
    /// <summary>As Spark reads it. Empty for a file that is in no bucket.</summary>
    public static string BucketOf(string path) => Bucket().Match(StorePath.NameOf(path)).Groups[1].Value;

    /// <summary>The format in the codec that the name shows, or null if it does not tell.</summary>
    public static ITargetFormat? CodecOf(string path, ITargetFormat format)
    {
        // Other writers may name no codec though they use one.
        bool isOurs = RunId.OfFile(path) is not null;
        return format
            .InEachCodec.Where(candidate => path.EndsWith(candidate.Suffix, StringComparison.Ordinal))
            .Where(candidate => isOurs || candidate.Storage.Compression is not "none")
            .MaxBy(candidate => candidate.Suffix.Length);
    }

    [GeneratedRegex(@"_([0-9]{5})\.")]
    private static partial Regex Bucket();
}
