using System.Text.RegularExpressions;
using Gluelet.Storage;

namespace Gluelet.Tables.Maintenance;

/// <summary>What the name of a data file tells.</summary>
internal static partial class DataFileName
{
    /// <summary>Null for a file of another writer.</summary>
    public static string? RunOf(string path) =>
        Run().Match(StorePath.NameOf(path)) is { Success: true } found ? found.Groups[1].Value : null;

    /// <summary>As Spark reads it. Empty for a file that is in no bucket.</summary>
    public static string BucketOf(string path) => Bucket().Match(StorePath.NameOf(path)).Groups[1].Value;

    /// <summary>The Parquet codec as a job would name it, or null if the name does not tell.</summary>
    public static string? CodecOf(string path) =>
        StorePath.NameOf(path).Split('.') switch
        {
            [_, .., "gz", "parquet"] => "gzip",
            [_, .., "lz4raw", "parquet"] => "lz4",
            [_, .., string codec and ("snappy" or "zstd"), "parquet"] => codec,
            [.., "parquet"] when RunOf(path) is not null => "none",
            _ => null,
        };

    [GeneratedRegex("^part-[0-9]+-([0-9]{8}T[0-9]{9}Z-[0-9a-f]{16})")]
    private static partial Regex Run();

    [GeneratedRegex(@"_([0-9]{5})\.")]
    private static partial Regex Bucket();
}
