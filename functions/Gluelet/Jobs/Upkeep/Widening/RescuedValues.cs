using System.Text;
using System.Text.Json;
using Gluelet.Columns;
using Gluelet.Formats.Json;
using Gluelet.Schemas;
using Members = System.Collections.Generic.List<(string Path, string Json)>;

namespace Gluelet.Jobs.Upkeep.Widening;

/// <summary>One batch's rescue column, to take values out of and put values in. Those that stay keep their very text.</summary>
internal sealed class RescuedValues(Column column, string name)
{
    private readonly Dictionary<int, Members> _parsed = [];
    private readonly HashSet<int> _changed = [];
    private readonly ByteBuffer _json = new();

    public bool IsEmpty => column.IsAllNull;

    /// <summary>The value as JSON, or null.</summary>
    public string? Find(int row, string path) => column.IsValid(row) ? MembersOf(row).Find(member => member.Path == path).Json : null;

    public void Remove(int row, string path)
    {
        MembersOf(row).RemoveAt(MembersOf(row).FindIndex(member => member.Path == path));
        _changed.Add(row);
    }

    public void Add(int row, string path, string json)
    {
        MembersOf(row).Add((ColumnNames.Verbatim.UniqueNameFor(path, [.. MembersOf(row).Select(member => member.Path)]), json));
        _changed.Add(row);
    }

    public Column Build()
    {
        if (_changed.Count == 0)
            return column;
        ColumnBuilder built = new(DataType.String);
        for (int row = 0; row < column.Length; row++)
        {
            if (_changed.Contains(row) ? _parsed[row].Count == 0 : !column.IsValid(row))
                built.AppendNull();
            else
                built.AppendBytes(_changed.Contains(row) ? Write(_parsed[row]) : column.Data.BytesAt(row));
        }

        return new(DataType.String, built.Build());
    }

    private Members MembersOf(int row) => _parsed.TryGetValue(row, out Members? known) ? known : _parsed[row] = column.IsValid(row) ? Parse(column.Data.BytesAt(row)) : [];

    /// <summary>A source may have anything in a column of that name. What is no object is kept under the name.</summary>
    private Members Parse(ReadOnlySpan<byte> text)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(text.ToArray(), new() { MaxDepth = 1024 });
            return [.. document.RootElement.EnumerateObject().Select(member => (member.Name, member.Value.GetRawText()))];
        }
        catch (Exception other) when (other is JsonException or InvalidOperationException)
        {
            _json.Clear();
            JsonStrings.Write(text, _json);
            return [(name, Encoding.UTF8.GetString(_json.Written))];
        }
    }

    private ReadOnlySpan<byte> Write(Members members)
    {
        _json.Clear();
        foreach ((string path, string json) in members)
        {
            _json.Append(_json.Length == 0 ? (byte)'{' : (byte)',');
            JsonStrings.Write(Encoding.UTF8.GetBytes(path), _json);
            _json.Append($":{json}");
        }

        _json.Append((byte)'}');
        return _json.Written;
    }
}
