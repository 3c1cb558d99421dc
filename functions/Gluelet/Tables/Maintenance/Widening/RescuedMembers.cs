using Gluelet.Columns;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Writing;
using Gluelet.Transforms;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>Moves the rescued fields of structs into the maps that those structs have become.</summary>
internal sealed class RescuedMembers(StructType fields, JsonColumnParser parser, RescuedValues rescued)
{
    private readonly ColumnJson _writer = new();
    private readonly ByteBuffer _json = new();

    public long Recovered { get; private set; }

    public Column Into(Column maps, Place place)
    {
        if (rescued.IsEmpty)
            return maps;
        ColumnBuilder texts = new(DataType.UnparsedJson);
        for (int index = 0; index < maps.Length; index++)
        {
            _json.Clear();
            _writer.Write(maps, index, _json);
            if (maps.IsValid(index) && place.Locate(index) is (int row, string path))
                AddMembers(maps.Type, row, path);
            texts.AppendBytes(_json.Written);
        }

        return parser.Parse(new(DataType.UnparsedJson, texts.Build()), maps.Type, (_, _, _) => { });
    }

    /// <summary>Adds to the map in <see cref="_json"/>.</summary>
    private void AddMembers(DataType map, int row, string path)
    {
        List<(string Key, byte[] Json)> members = RescuedJson.Parse(_json.Written, path);
        int own = members.Count;
        foreach ((string memberPath, byte[] json) in rescued.Below(row, path))
        {
            if (RescuedPaths.OnlyNameIn(memberPath[(path.Length + 1)..]) is not string name)
                continue;
            string key = fields.Find(name)?.Key ?? name;
            if (members.Exists(member => member.Key == key) || !Fits(json, map.ElementType!))
                continue;
            members.Add((key, json));
            rescued.Remove(row, memberPath);
            Recovered++;
        }

        if (members.Count > own)
            RescuedJson.Write(members, _json);
    }

    private bool Fits(byte[] json, DataType type)
    {
        ColumnBuilder text = new(DataType.UnparsedJson);
        text.AppendBytes(json);
        bool fits = true;
        parser.Parse(new(DataType.UnparsedJson, text.Build()), type, (_, _, _) => fits = false);
        return fits;
    }
}
