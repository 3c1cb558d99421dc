using Gluelet.Formats.Json.Tokens;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats.Json.Inference;

/// <summary>A <see cref="Shape"/> as it stood at one moment, for any number of threads to decode by.</summary>
/// <param name="type">
/// Null if the values get no column, as with an object that is always empty. They are still checked.
/// </param>
internal sealed class ValuePlan(ShapeKind kind, DataType? type, bool isFixed)
{
    public ShapeKind Kind => kind;

    public DataType? Type => type;

    public bool IsFixed => isFixed;

    /// <summary>Nothing will look at the values, so they are neither decoded nor checked.</summary>
    public bool IsDiscarded { get; init; }

    public ConversionRule Rule { get; init; }

    public ValuePlan? Element { get; init; }

    public FieldIndex? Fields { get; init; }

    /// <summary>A plan for each kind of value in a scalar column, if choices are kept.</summary>
    public SortedList<TypeKind, ValuePlan>? Kinds { get; init; }

    /// <summary>
    /// Whether a value that is no array becomes an array of one here. Under a schema it does not, as in Spark.
    /// </summary>
    public bool TakesAsOnlyElement(Token value) =>
        kind == ShapeKind.Array
        && isFixed
        && Rule != ConversionRule.JsonSchema
        && value.Kind != TokenKind.Null
        && !value.IsBlankString;

    /// <summary>
    /// Whether rows decoded by an earlier plan are right under this one, once its new fields are added as nulls.
    /// </summary>
    public bool Extends(ValuePlan earlier)
    {
        if (earlier is { Kind: ShapeKind.Null, Type: null })
            return true;
        if (Kind <= ShapeKind.Scalar && earlier.Kind <= ShapeKind.Scalar)
            return Type == earlier.Type;
        if (Kind != earlier.Kind || (Type is null) != (earlier.Type is null))
            return false;
        if (Fields is null)
            return Element!.Extends(earlier.Element!);
        Dictionary<string, FieldPlan> now = Fields.All.ToDictionary(field => field.Name);
        return earlier.Fields!.All.All(before =>
            now.TryGetValue(before.Name, out FieldPlan? same)
            && same.Key == before.Key
            && same.Value.Extends(before.Value)
        );
    }
}

internal sealed record FieldPlan(string Name, string Key, ColumnRole Role, ValuePlan Value)
{
    /// <summary>Whether the key comes here in any case.</summary>
    public bool TakesOtherSpellings { get; init; }

    /// <inheritdoc cref="Field.IsDeclared"/>
    public bool IsDeclared { get; init; }
}

internal sealed class FieldIndex
{
    public const int None = -1;

    private readonly Dictionary<string, int> _byKey = [];
    private readonly Dictionary<string, int> _byKeyInAnyCase = new(StringComparer.OrdinalIgnoreCase);
    private readonly ColumnNames _names;

    public FieldIndex(IReadOnlyList<FieldPlan> fields, UnknownKeys unknown, ColumnNames names)
    {
        (All, Unknown, _names) = (fields, unknown, names);
        for (int i = 0; i < fields.Count; i++)
        {
            if (fields[i].Role == ColumnRole.Data)
                _byKey.TryAdd(fields[i].Key, i);
            if (fields[i].TakesOtherSpellings)
                _byKeyInAnyCase[fields[i].Key] = i;
        }
    }

    public IReadOnlyList<FieldPlan> All { get; }

    public UnknownKeys Unknown { get; }

    public int Find(string key)
    {
        if (_byKey.TryGetValue(key, out int index) || _byKeyInAnyCase.TryGetValue(key, out index))
            return index;
        return _byKeyInAnyCase.TryGetValue(_names.Fold(key), out index) && All[index].IsDeclared ? index : None;
    }
}

internal sealed class ReadPlan(ValuePlan root)
{
    public ValuePlan Root => root;

    public StructType Schema { get; } = (StructType)root.Type!;

    public bool Has(ColumnRole role) => root.Fields!.All.Any(field => field.Role == role);
}
