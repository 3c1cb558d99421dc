using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>Where a column lies within the rows, so that one of its values can be traced to its row and path.</summary>
internal sealed class Place
{
    private readonly Place? _parent;
    private readonly Column? _container;
    private readonly string? _name;

    private Place(Place? parent, Column? container, string? name) =>
        (_parent, _container, _name) = (parent, container, name);

    public static Place Root { get; } = new(null, null, null);

    public bool IsInArray => _parent is not null && (_name is null || _parent.IsInArray);

    /// <summary>As in <see cref="Formats.FieldRoute"/>.</summary>
    public string?[] Steps => _parent is null ? [] : [.. _parent.Steps, _name];

    public Place Field(Column container, string name) => new(this, container, name);

    public Place Elements(Column container) => new(this, container, null);

    public override string ToString() =>
        _parent is null ? ""
        : _name is null ? $"{_parent}[]"
        : Join(_parent.ToString(), _name);

    /// <summary>Null for a slot inside a null, which is no value.</summary>
    public (int Row, string Path)? Locate(int index)
    {
        if (_container is null)
            return (index, "");
        int owner = _name is null ? OwnerOf(index) : index;
        if (
            owner < 0
            || owner >= _container.Length
            || !_container.IsValid(owner)
            || _parent!.Locate(owner) is not (int row, string path)
        )
            return null;
        return (
            row,
            _name is not null ? Join(path, _name)
            : _container.Type is MapType map ? Join(path, ScalarText.Of(_container.Keys.Data, map.Key, index))
            : $"{path}[{index - _container.Data.Offsets()[owner]}]"
        );
    }

    private static string Join(string path, string name) =>
        path.Length == 0 ? TypeSpelling.Quote(name) : $"{path}.{TypeSpelling.Quote(name)}";

    /// <summary>The last container that starts at or before an element.</summary>
    public int OwnerOf(int element)
    {
        ReadOnlySpan<int> offsets = _container!.Data.Offsets();
        int low = 0,
            high = _container.Length + 1;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = offsets[middle] <= element ? (middle + 1, high) : (low, middle);
        }
        return low - 1;
    }
}
