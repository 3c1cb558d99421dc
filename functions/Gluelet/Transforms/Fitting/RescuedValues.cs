using Gluelet.Columns;
using Gluelet.Types;
using Members = System.Collections.Generic.List<(string Path, byte[] Json)>;

namespace Gluelet.Transforms.Fitting;

/// <summary>
/// One batch's rescue column, to take values out of and put values in. Those that stay keep their very text.
/// </summary>
internal sealed class RescuedValues(Column column, string name)
{
    private readonly Dictionary<int, Members> _parsed = [];
    private readonly HashSet<int> _changed = [];
    private readonly ByteBuffer _json = new();

    public bool IsEmpty => column.IsAllNull;

    /// <summary>The value as JSON, or null.</summary>
    public byte[]? Find(int row, string path) =>
        column.IsValid(row) ? MembersOf(row).Find(member => member.Path == path).Json : null;

    /// <summary>The values of the fields within a struct.</summary>
    public Members Below(int row, string path) =>
        column.IsValid(row)
            ? MembersOf(row).FindAll(member => member.Path.StartsWith($"{path}.", StringComparison.Ordinal))
            : [];

    public void Remove(int row, string path)
    {
        MembersOf(row).RemoveAt(MembersOf(row).FindIndex(member => member.Path == path));
        _changed.Add(row);
    }

    public void Add(int row, string path, byte[] json)
    {
        MembersOf(row)
            .Add((ColumnNames.Verbatim.UniqueNameFor(path, [.. MembersOf(row).Select(member => member.Path)]), json));
        _changed.Add(row);
    }

    public void RenamePaths(Func<string, string> rename)
    {
        foreach (int row in Enumerable.Range(0, column.Length).Where(column.IsValid))
        {
            Members members = MembersOf(row);
            string[] paths = [.. members.Select(member => rename(member.Path))];
            foreach ((int i, string path) in paths.Index())
            {
                // Two values that would share a path keep their own.
                if (path == members[i].Path || paths.Count(path) > 1)
                    continue;
                members[i] = (path, members[i].Json);
                _changed.Add(row);
            }
        }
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
                built.AppendBytes(
                    _changed.Contains(row) ? RescuedJson.Write(_parsed[row], _json) : column.Data.BytesAt(row)
                );
        }

        return new(DataType.String, built.Build());
    }

    private Members MembersOf(int row) =>
        _parsed.TryGetValue(row, out Members? known)
            ? known
            : _parsed[row] = column.IsValid(row) ? RescuedJson.Parse(column.Data.BytesAt(row), name) : [];
}
