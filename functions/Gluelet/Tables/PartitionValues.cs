using System.Text;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>
/// A file's partition, by its values. Writers spell one number or time in several ways, and all of them are equal here.
/// </summary>
internal sealed class PartitionValues : IEquatable<PartitionValues>
{
    /// <param name="texts">Null may also have Hive's spelling.</param>
    public PartitionValues(StructType keys, IEnumerable<string?> texts) => Values = [.. keys.Fields.Zip(texts, Parse)];

    public IReadOnlyList<PartitionValue> Values { get; }

    /// <summary>The types of a table's partition keys. One that the schema lacks counts as a string.</summary>
    public static StructType KeysOf(StructType? schema, IEnumerable<string> names) =>
        new([.. names.Select(name => schema?.Find(name) ?? new(name, DataType.String))]);

    public bool Equals(PartitionValues? other) => other is not null && Values.SequenceEqual(other.Values);

    public override bool Equals(object? obj) => Equals(obj as PartitionValues);

    public override int GetHashCode() => Values.Aggregate(0, HashCode.Combine);

    private static PartitionValue Parse(Field key, string? text)
    {
        if (text is null or "" or FolderValue.Null)
            return new(key.Type, null);
        ColumnBuilder one = new(key.Type);
        return TextValues.Default.TryAppend(Encoding.UTF8.GetBytes(text), one)
            ? new(key.Type, ScalarText.Of(one.Build(), key.Type, 0))
            : new(DataType.String, text);
    }
}

/// <param name="Text">As Spark casts the value to a string, or null.</param>
internal sealed record PartitionValue(DataType Type, string? Text);
