using System.Text.Json.Nodes;
using Gluelet.Storage;

namespace Gluelet.Tables.Delta.Log;

/// <summary>A data file as an <c>add</c> action describes it.</summary>
/// <param name="Logged">The path as the log spells it, which a <c>remove</c> must repeat.</param>
/// <param name="PartitionValues">In the order of the table's keys.</param>
internal sealed record DeltaFile(
    string Logged,
    string Path,
    IReadOnlyList<string?> PartitionValues,
    long Size,
    DateTimeOffset Modified
)
{
    private const long MaxMilliseconds = 253_402_300_799_999;

    public static DeltaFile Of(string table, JsonObject add, IReadOnlyList<string> keys)
    {
        if (add["deletionVector"] is JsonObject)
            throw DeltaProtocol.Refusal(table, "read", ["deletionVectors"]);
        JsonObject values = add["partitionValues"] as JsonObject ?? [];
        return new(
            add.TextAt("path") ?? "",
            PathOf(table, add),
            [
                .. keys.Select(key =>
                    values
                        .FirstOrDefault(value => value.Key.Equals(key, StringComparison.OrdinalIgnoreCase))
                        .Value?.ToString()
                        is { Length: > 0 } text
                        ? text
                        : null
                ),
            ],
            add.NumberAt("size") ?? 0,
            DateTimeOffset.FromUnixTimeMilliseconds(
                Math.Clamp(add.NumberAt("modificationTime") ?? 0, 0, MaxMilliseconds)
            )
        );
    }

    /// <summary>A path below the table as a relative URI.</summary>
    public static string UriOf(string relativePath) =>
        string.Join('/', relativePath.Split('/').Select(name => Uri.EscapeDataString(name).Replace("%3D", "=")));

    public static string PathOf(string table, JsonObject action) =>
        PathOf(
            table,
            action.TextAt("path")
                ?? throw DeltaLog.Damaged(table + DeltaLog.FolderName, "an add or remove action has no path")
        );

    /// <summary>The full path of a logged URI, which may be relative or absolute.</summary>
    public static string PathOf(string table, string uri)
    {
        string path = Uri.UnescapeDataString(uri);
        try
        {
            path = uri.StartsWith("file:/", StringComparison.Ordinal) ? "/" + path[5..].TrimStart('/') : path;
            string full =
                path.StartsWith('/') || uri.Contains("://", StringComparison.Ordinal)
                    ? StorePath.Resolve(path, table)
                    : StorePath.Resolve(table + path, table);
            return StorePath.IsS3(full) || !StorePath.IsS3(table)
                ? full
                : throw new FormatException("a table on S3 cannot hold a local file");
        }
        catch (FormatException wrong)
        {
            throw new GlueletException(
                $"The Delta table {Printable.Escape(table)} has a file that Gluelet cannot reach, "
                    + $"'{Printable.Excerpt(uri)}': {wrong.Message}.",
                wrong
            );
        }
    }
}
