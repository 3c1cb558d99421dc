using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Jobs.Drafting;

/// <summary>Finds the objects whose keys are data: very many, all of one type, and each in few records.</summary>
internal static class MapFinder
{
    private const int ManyKeys = 200;

    public static IEnumerable<string> HintsFor(List<JsonNode> records) =>
        Within([.. records.OfType<JsonObject>()], "", records.Count);

    private static IEnumerable<string> Within(JsonObject[] objects, string prefix, int records) =>
        objects
            .SelectMany(members => members)
            .Where(member => member.Key.Length > 0)
            .GroupBy(member => member.Key, member => member.Value)
            .SelectMany(values => At([.. values], prefix + TypeSpelling.Quote(values.Key), records));

    private static IEnumerable<string> At(JsonNode?[] values, string path, int records)
    {
        if (values.OfType<JsonArray>().SelectMany(elements => elements).ToArray() is [_, ..] elements)
            return At(elements, $"{path}.element", records);
        JsonObject[] objects = [.. values.OfType<JsonObject>()];
        KeyValuePair<string, JsonNode?>[] members = [.. objects.SelectMany(each => each)];
        int[] counts = [.. members.CountBy(member => member.Key).Select(key => key.Value)];
        bool areData = counts.Length > ManyKeys && counts.All(count => 10 * count < records);
        return areData && TypeOf(members.Select(member => member.Value)) is DataType type
            ? [$"{path} map<string,{type}>"]
            : Within(objects, $"{path}.", records);
    }

    /// <summary>Null if the values are of several kinds.</summary>
    private static DataType? TypeOf(IEnumerable<JsonNode?> sample)
    {
        JsonNode[] values = [.. sample.OfType<JsonNode>()];
        return values.Select(value => value.GetValueKind()).Distinct().ToArray() switch
        {
            [] or [JsonValueKind.String] => DataType.String,
            [JsonValueKind.Number] => values.All(value => long.TryParse(value.ToString(), out _))
                ? DataType.Long
                : DataType.Double,
            [JsonValueKind.Array] => new ArrayType(
                TypeOf(values.SelectMany(value => value.AsArray())) ?? DataType.String
            ),
            [JsonValueKind.Object] => StructOf(values),
            JsonValueKind[] kinds when kinds.All(kind => kind is JsonValueKind.True or JsonValueKind.False) =>
                DataType.Boolean,
            _ => null,
        };
    }

    /// <summary>Objects with no keys, or with as many again, stay JSON text.</summary>
    private static DataType StructOf(JsonNode[] objects)
    {
        Field[] fields =
        [
            .. objects
                .SelectMany(value => value.AsObject())
                .Where(member => member.Key.Length > 0)
                .GroupBy(member => member.Key, member => member.Value, StringComparer.OrdinalIgnoreCase)
                .Select(values => new Field(values.Key, TypeOf(values) ?? DataType.String)),
        ];
        return fields.Length is > 0 and <= ManyKeys ? new StructType(fields) : DataType.String;
    }
}
