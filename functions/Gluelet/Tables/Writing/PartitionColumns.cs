using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Tables.Writing;

/// <summary>A schema divided into partition keys and the columns that files hold.</summary>
internal sealed class PartitionColumns
{
    private readonly IReadOnlyList<string> _keys;

    public PartitionColumns(StructType schema, IReadOnlyList<string> keys)
    {
        (Schema, _keys) = (schema, keys);
        KeyPositions = [.. keys.Select(schema.IndexOf)];
        DataPositions = [.. Enumerable.Range(0, schema.Fields.Count).Except(KeyPositions)];
        Data = new([.. DataPositions.Select(position => schema.Fields[position])]);
        for (int i = 0; i < keys.Count; i++)
        {
            if (keys.Take(i).Contains(keys[i], StringComparer.OrdinalIgnoreCase))
                WrongKey ??= $"the partition key '{Printable.Excerpt(keys[i])}' is given twice";
            else if (schema.Find(keys[i])?.Type is { IsNested: true } nested)
                WrongKey ??=
                    $"the partition key '{Printable.Excerpt(keys[i])}' has the nested type "
                    + $"{Printable.Excerpt(nested.ToString())}. Partition by a column of plain values";
        }
    }

    public StructType Schema { get; }

    public StructType Data { get; }

    /// <summary>-1 for a key that the schema lacks.</summary>
    public int[] KeyPositions { get; }

    public int[] DataPositions { get; }

    /// <summary>A fault that no wider schema can mend, or null.</summary>
    public string? WrongKey { get; }

    /// <summary>A fault that a later record may yet mend, or null.</summary>
    public string? MissingColumn =>
        Array.IndexOf(KeyPositions, -1) is >= 0 and int unknown
            ? $"the partition key '{Printable.Excerpt(_keys[unknown])}' is not a column of the "
                + $"data.{Suggestion.For(_keys[unknown], Schema.Fields.Select(column => column.Name))}"
        : _keys.Count > 0 && DataPositions.Length == 0
            ? "every column is a partition key, which leaves none for the files. Remove one from partitionKeys"
        : null;
}
