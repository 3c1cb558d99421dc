using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Transforms.Relational;

/// <summary>The rows of one table that <see cref="Relationalize"/> makes.</summary>
/// <param name="Path">Of the array that gives the rows, such as <c>items.val.tags</c>. Empty for the root.</param>
/// <param name="Owner">The path of the table that has the array's key. Null for the root.</param>
/// <param name="Values">The keys of its columns that stand for no array.</param>
internal sealed record Relation(string Path, string? Owner, StructType Schema, IReadOnlyList<string> Values)
{
    /// <summary>
    /// The array's column, which names a new table. It is shorter than the path for a lookup's array.
    /// </summary>
    public string Name { get; init; } = Path;
}

/// <summary>What a conversion is told of a target's children. Paths ignore case.</summary>
/// <param name="KeyBase">Each array's keys count up from the number after it.</param>
/// <param name="Known">The children that exist, each with its table's columns if it has any.</param>
/// <param name="Folder">The start of the names of the children's files.</param>
internal sealed record ChildPlan(long KeyBase, IReadOnlyDictionary<string, StructType?> Known, string Folder)
{
    /// <summary>The keys that one conversion has for each array.</summary>
    public const long KeysPerSlot = 1L << 32;
}

/// <summary>Where one conversion puts its children's rows.</summary>
internal interface IChildSinks
{
    ChildPlan Plan { get; }

    /// <param name="children">How many the rows have so far, which share the memory.</param>
    IRowSink SinkOf(string path, int children);

    /// <summary>Forgets every row, because the read starts again.</summary>
    void Reset();

    /// <summary>The read is over.</summary>
    /// <param name="relations">The root, and then the children.</param>
    void Complete(IReadOnlyList<Relation> relations);
}
