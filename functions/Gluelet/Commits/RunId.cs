using System.Security.Cryptography;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>
/// Names one attempt at one commit. Ids sort by age, and have no underscore, after which Spark reads a file's bucket.
/// </summary>
internal static partial class RunId
{
    public static string New(DateTimeOffset now) =>
        $"{FirstAt(now)}-{RandomNumberGenerator.GetHexString(16, lowercase: true)}";

    public static bool IsValid(string text) =>
        text.Length > 0 && text.All(c => c == '-' || char.IsAsciiLetterOrDigit(c));

    public static bool IsOlder(string run, string other) => string.CompareOrdinal(run, other) < 0;

    public static string Read(JsonObject json) =>
        json.TextAt("run") is string run && IsValid(run)
            ? run
            : throw new FormatException("expected a run's id in \"run\"");

    /// <summary>The run that wrote a data file. Null for a file of another writer.</summary>
    public static string? OfFile(string path) =>
        DataFile().Match(StorePath.NameOf(path)) is { Success: true } found ? found.Groups[1].Value : null;

    /// <summary>The least id that a run which starts at this time can have.</summary>
    public static string FirstAt(DateTimeOffset time) => $"{time.UtcDateTime:yyyyMMdd'T'HHmmssfff'Z'}";

    [GeneratedRegex("^part-[0-9]+-([0-9]{8}T[0-9]{9}Z-[0-9a-f]{16})")]
    private static partial Regex DataFile();
}
