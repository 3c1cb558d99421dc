using System.Security.Cryptography;
using System.Text.Json.Nodes;

namespace Gluelet.Commits;

/// <summary>
/// Names one attempt at one commit. Ids sort by age, and have no underscore, after which Spark reads a file's bucket.
/// </summary>
internal static class RunId
{
    public static string New(DateTimeOffset now) =>
        $"{now.UtcDateTime:yyyyMMdd'T'HHmmssfff'Z'}-{RandomNumberGenerator.GetHexString(16, lowercase: true)}";

    public static bool IsValid(string text) =>
        text.Length > 0 && text.All(c => c == '-' || char.IsAsciiLetterOrDigit(c));

    public static bool IsOlder(string run, string other) => string.CompareOrdinal(run, other) < 0;

    public static string Read(JsonObject json) =>
        json.TextAt("run") is string run && IsValid(run)
            ? run
            : throw new FormatException("expected a run's id in \"run\"");
}
