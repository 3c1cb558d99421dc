using Gluelet.Types;

namespace Gluelet.Formats.Parquet.Layout;

/// <summary>A schema as Parquet sees it.</summary>
internal sealed class ColumnTree
{
    public ColumnTree(StructType schema) => Root = new("schema", schema, parent: null, isOptional: false, Leaves);

    public ColumnNode Root { get; }

    public List<ColumnNode> Leaves { get; } = [];

    /// <summary>A struct with no fields, which Parquet cannot store.</summary>
    public ColumnNode? FindEmptyStruct() => FindEmptyStruct(Root);

    private static ColumnNode? FindEmptyStruct(ColumnNode node) =>
        node.Type is StructType { Fields.Count: 0 }
            ? node
            : node.Children.Select(FindEmptyStruct).FirstOrDefault(found => found is not null);
}
