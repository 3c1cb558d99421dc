using System.Text;
using System.Text.Json;
using Gluelet.Columns;
using Gluelet.Formats.Json;

namespace Gluelet.Transforms;

/// <summary>
/// A cell of the rescue column: an object of paths and their values, each of which keeps its very text.
/// </summary>
internal static class RescuedJson
{
    /// <summary>
    /// A source may have anything in a column of that name. What is no object is kept under the name.
    /// </summary>
    public static List<(string Path, byte[] Json)> Parse(ReadOnlySpan<byte> cell, string column)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(cell.ToArray(), new() { MaxDepth = 1024 });
            return
            [
                .. document
                    .RootElement.EnumerateObject()
                    .Select(member => (member.Name, Encoding.UTF8.GetBytes(member.Value.GetRawText()))),
            ];
        }
        catch (Exception other) when (other is JsonException or InvalidOperationException)
        {
            ByteBuffer quoted = new();
            JsonStrings.Write(cell, quoted);
            return [(column, quoted.Written.ToArray())];
        }
    }

    /// <param name="members">At least one.</param>
    public static ReadOnlySpan<byte> Write(IEnumerable<(string Path, byte[] Json)> members, ByteBuffer scratch)
    {
        scratch.Clear();
        foreach ((string path, byte[] json) in members)
        {
            scratch.Append(scratch.Length == 0 ? (byte)'{' : (byte)',');
            JsonStrings.Write(Encoding.UTF8.GetBytes(path), scratch);
            scratch.Append((byte)':');
            scratch.Append(json);
        }
        scratch.Append((byte)'}');
        return scratch.Written;
    }
}
