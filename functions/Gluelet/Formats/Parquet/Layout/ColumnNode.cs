using System.Numerics;
using Gluelet.Types;

namespace Gluelet.Formats.Parquet.Layout;

/// <summary>A field, list element, map key or map value, with its Dremel levels.</summary>
internal sealed class ColumnNode
{
    private List<string>? _path;

    /// <summary>
    /// Builds the whole tree, and adds its leaves to <paramref name="leaves"/> in the order of the file.
    /// </summary>
    public ColumnNode(string name, DataType type, ColumnNode? parent, bool isOptional, List<ColumnNode> leaves)
    {
        (Name, Type, Parent, IsOptional, FirstLeaf) = (name, type, parent, isOptional, leaves.Count);
        int repeats = parent?.RepeatedGroup is null ? 0 : 1;
        Definition = (parent?.Definition ?? 0) + repeats + (isOptional ? 1 : 0);
        Repetition = (parent?.Repetition ?? 0) + repeats;
        Children = type switch
        {
            StructType row =>
            [
                .. row.Fields.Select(field => new ColumnNode(field.Name, field.Type, this, isOptional: true, leaves)),
            ],
            ArrayType array => [new("element", array.Element, this, isOptional: true, leaves)],
            MapType map =>
            [
                new("key", map.Key, this, isOptional: false, leaves),
                new("value", map.Value, this, isOptional: true, leaves),
            ],
            _ => [],
        };
        if (!type.IsNested)
        {
            Physical = PhysicalType.Of(type);
            leaves.Add(this);
        }

        LeafCount = leaves.Count - FirstLeaf;
    }

    public string Name { get; }

    public DataType Type { get; }

    public PhysicalType Physical { get; }

    public ColumnNode? Parent { get; }

    public ColumnNode[] Children { get; }

    public bool IsOptional { get; }

    /// <summary>The definition level at which it is not null.</summary>
    public int Definition { get; }

    /// <summary>The number of lists and maps around it.</summary>
    public int Repetition { get; }

    public int FirstLeaf { get; }

    public int LeafCount { get; }

    public int DefinitionBits => BitsFor(Definition);

    public int RepetitionBits => BitsFor(Repetition);

    /// <summary>The name of the middle one of a list's or map's three levels.</summary>
    public string? RepeatedGroup =>
        Type.Kind switch
        {
            TypeKind.Array => "list",
            TypeKind.Map => "key_value",
            _ => null,
        };

    public List<string> Path =>
        _path ??=
            Parent is null ? []
            : Parent.RepeatedGroup is string group ? [.. Parent.Path, group, Name]
            : [.. Parent.Path, Name];

    public static int BitsFor(int largest) => BitOperations.Log2((uint)largest) + 1;
}
