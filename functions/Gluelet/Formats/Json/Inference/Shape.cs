using Gluelet.Types;

namespace Gluelet.Formats.Json.Inference;

/// <summary>Null and blank are values that have shown no type: only nulls, or also empty strings.</summary>
internal enum ShapeKind
{
    Null,
    Blank,
    Scalar,
    Array,
    Map,
    Struct,
}

/// <summary>What becomes of a key that a struct has no field for.</summary>
internal enum UnknownKeys
{
    Infer,
    Skip,
    Rescue,
    Fail,
}

/// <summary>Where a column's values come from. An absent one is in the table but not in the job's schema.</summary>
internal enum ColumnRole
{
    Data,
    Absent,
    Corrupt,
    Rescued,
    FileName,
    FileTime,
}

/// <summary>All that is known so far of the values at one place in the records.</summary>
internal sealed class Shape
{
    public ShapeKind Kind { get; set; }

    /// <summary>A table, a schema or a hint set the kind, so no value can change it.</summary>
    public bool IsFixed { get; init; }

    public DataType? Scalar { get; set; }

    /// <summary>An array's elements, or a map's values.</summary>
    public Shape? Element { get; set; }

    public Members? Members { get; set; }

    /// <summary>Each kind of value seen, if choices are kept. Those of objects and arrays share this shape's members and element.</summary>
    public Dictionary<TypeKind, Shape>? Kinds { get; set; }

    public int LeafCount =>
        Kind switch
        {
            ShapeKind.Struct => Math.Max(
                1,
                Members!.All.Where(member => member.IsPresent).Sum(member => member.Shape.LeafCount)
            ),
            ShapeKind.Array => Element!.LeafCount,
            ShapeKind.Map => 1 + Element!.LeafCount,
            _ => 1
                + (
                    Kinds is null
                        ? 0
                        : (Element?.LeafCount ?? 0) + (Members?.All.Sum(member => member.Shape.LeafCount) ?? 0)
                ),
        };

    /// <summary>Drops what the values showed, and keeps which key has which column.</summary>
    public void ForgetValues()
    {
        if (!IsFixed)
            (Kind, Scalar, Kinds) = (ShapeKind.Null, null, null);
        Element?.ForgetValues();
        foreach (Member member in Members?.All ?? [])
        {
            member.IsPresent &= member.Shape.IsFixed;
            member.HasOtherSpellings = false;
            member.Shape.ForgetValues();
        }
    }
}

/// <param name="key">The spelling that the field was made for.</param>
internal sealed class Member(string name, string key, Shape shape)
{
    public string Name => name;

    public string Key => key;

    public Shape Shape => shape;

    public ColumnRole Role { get; init; }

    /// <summary>Declared fields keep their order. Inferred ones follow them, sorted.</summary>
    public bool IsDeclared { get; init; }

    public bool IsPresent { get; set; } = true;

    /// <summary>Set if the other spellings of the key come here too.</summary>
    public string? Fold { get; set; }

    public bool HasOtherSpellings { get; set; }
}

/// <summary>A struct's fields, and which source key goes to which.</summary>
internal sealed class Members(ColumnNames names, UnknownKeys unknown)
{
    private readonly Dictionary<string, Member> _byKey = [];
    private readonly Dictionary<string, Member> _byFold = [];
    private readonly HashSet<string> _taken = new(StringComparer.OrdinalIgnoreCase);

    public UnknownKeys Unknown => unknown;

    public List<Member> All { get; } = [];

    public Member? SpeltAs(string key) => _byKey.GetValueOrDefault(key);

    public Member? AlikeTo(string key) => _byFold.GetValueOrDefault(names.Fold(key));

    public void Reserve(string name) => _taken.Add(name);

    public string TakeNameFor(string key) => names.UniqueNameFor(key, _taken);

    public Member Add(Member member)
    {
        All.Add(member);
        _taken.Add(member.Name);
        if (member.Role != ColumnRole.Data)
            return member;
        _byKey.TryAdd(member.Key, member);
        string fold = names.Fold(member.Key);
        // Of several spellings, the one whose column has no suffix takes the rest, whatever their order.
        if (
            _byFold.TryGetValue(fold, out Member? earlier)
            && (names.Fold(member.Name) != fold || names.Fold(earlier.Name) == fold)
        )
            return member;
        earlier?.Fold = null;
        (member.Fold, _byFold[fold]) = (fold, member);
        return member;
    }
}
