using System.Globalization;
using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Commits;

internal static class StoredTime
{
    public static string Write(DateTimeOffset time) => $"{time.UtcDateTime:yyyy-MM-dd'T'HH:mm:ss.fff'Z'}";

    public static DateTimeOffset Read(JsonObject json, string name) =>
        DateTimeOffset.Parse(SchemaText.Text(json, name), CultureInfo.InvariantCulture);
}
