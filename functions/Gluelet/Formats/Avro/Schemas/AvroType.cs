using Gluelet.Formats.Typed;
using Gluelet.Types;

namespace Gluelet.Formats.Avro.Schemas;

/// <summary>How a value is stored, and what it means.</summary>
internal enum AvroKind
{
    Null,
    Boolean,

    /// <summary>Also a date.</summary>
    Integer,
    Float,
    Double,

    /// <summary>A string or binary.</summary>
    Bytes,
    Enum,
    Decimal,
    Uuid,
    Timestamp,
    TimeOfDay,

    /// <summary>Spark's: months in an int, or microseconds in a long.</summary>
    Months,
    Microseconds,
    Record,
    Array,

    /// <summary>Also an array of keys and values that is marked as a map, which is stored the same.</summary>
    Map,

    /// <summary>One column holds the values of all its branches.</summary>
    Union,

    /// <summary>As in Spark, a struct with a member for each branch that is not null.</summary>
    Members,
}

/// <param name="Id">Iceberg's id of a field, an element, a key or a value.</param>
internal sealed record AvroField(string Name, AvroType Type, long? Id = null);

/// <summary>A type of a schema. One that has a name may stand in many places.</summary>
/// <param name="type">The type of ours that holds its values.</param>
internal sealed class AvroType(AvroKind kind, DataType type, params AvroField[] parts)
{
    public AvroKind Kind => kind;

    public DataType Type => type;

    /// <summary>A record's fields, an array's element, a map's key and value, or a union's branches.</summary>
    public AvroField[] Parts => parts;

    /// <summary>Null unless it is a <c>fixed</c>.</summary>
    public int? Size { get; init; }

    public IReadOnlyList<byte[]> Symbols { get; init; } = [];

    /// <summary>Of a timestamp or a time of day.</summary>
    public long TicksPerSecond { get; init; }

    public int Depth { get; } =
        parts.Select(part => part.Type.Depth).DefaultIfEmpty(0).Max()
        + (type.IsNested && kind is not AvroKind.Union ? 1 : 0);

    /// <summary>Kept here, since a walk of types that share their parts may take for ever.</summary>
    public long Leaves { get; } =
        kind is AvroKind.Union ? parts.Max(part => part.Type.Leaves) : Math.Max(1, parts.Sum(part => part.Type.Leaves));

    /// <inheritdoc cref="BatchBuilder.SlotBytesOf"/>
    public long SlotBytes => field > 0 ? field : field = BatchBuilder.SlotBytesOf(type);
}
