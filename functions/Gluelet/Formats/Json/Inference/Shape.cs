using Gluelet.Types;
using Gluelet.Types.Values;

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

    /// <summary>Null where it is not known, as below a declared field.</summary>
    public FieldRoute? Route { get; set; }

    public DataType? Scalar { get; set; }

    public ConversionRule Rule { get; set; }

    /// <summary>An array's elements, or a map's values.</summary>
    public Shape? Element { get; set; }

    public Members? Members { get; set; }

    /// <summary>
    /// Each kind of value seen, if choices are kept. Those of objects and arrays share this shape's members and
    /// element.
    /// </summary>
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
