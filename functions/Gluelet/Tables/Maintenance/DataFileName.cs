using System.Text.RegularExpressions;
using Gluelet.Commits;
using Gluelet.Storage;

namespace Gluelet.Tables.Maintenance;

/// <summary>What the name of a data file tells.</summary>
internal static partial class DataFileName
{
    /// <summary>As Spark reads it. Empty for a file that is in no bucket.</summary>
    public static string BucketOf(string path) => Bucket().Match(StorePath.NameOf(path)).Groups[1].Value;

    /// <summary>The Parquet codec as a job would name it, or null if the name does not tell.</summary>
    public static string? CodecOf(string path) =>
        StorePath.NameOf(path).Split('.') switch
        {
            [_, .., "gz", "parquet"] => "gzip",
            [_, .., "lz4raw", "parquet"] => "lz4",
            [_, .., string codec and ("snappy" or "zstd"), "parquet"] => codec,
            [.., "parquet"] when RunId.OfFile(path) is not null => "none",
            _ => null,
        };

    [GeneratedRegex(@"_([0-9]{5})\.")]
    private static partial Regex Bucket();
}
