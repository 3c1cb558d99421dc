using System.Numerics;
using Gluelet.Types;

namespace Gluelet.Tests.Writing;

/// <summary>Types, and values in the shapes that <see cref="TestRows"/> takes.</summary>
internal static class RandomData
{
    private static readonly string[] s_words =
    [
        "",
        "a",
        "Zebra",
        "größe",
        "😀",
        "\uff5e",
        "it's",
        new('x', 31),
        new('y', 32),
        new('z', 33),
        new('w', 300),
    ];

    public static DataType Type(Random random, int depth) =>
        random.Next(depth == 0 ? 4 : 0, 7) switch
        {
            0 or 1 => Struct(random, depth - 1),
            2 => new ArrayType(Type(random, depth - 1)),
            3 => random.Next(2) == 0
                ? new MapType(DataType.String, Type(random, depth - 1))
                : new ArrayType(Struct(random, depth - 1)),
            _ => (TypeKind)random.Next((int)TypeKind.Array) is var kind && kind != TypeKind.Decimal
                ? new DataType(kind)
                : Decimal(random),
        };

    public static StructType Struct(Random random, int depth) =>
        new([.. Enumerable.Range(0, random.Next(1, 4)).Select(i => new Field($"f{i}", Type(random, depth)))]);

    /// <summary>Adds fields at any depth and position.</summary>
    public static DataType Widen(Random random, DataType type)
    {
        if (type is not StructType row)
            return type switch
            {
                ArrayType list => new ArrayType(Widen(random, list.Element)),
                MapType map => map with { Value = Widen(random, map.Value) },
                _ => type,
            };
        List<Field> fields = [.. row.Fields.Select(field => field with { Type = Widen(random, field.Type) })];
        if (random.Next(3) == 0)
            fields.Insert(random.Next(fields.Count + 1), new($"f{fields.Count}", Type(random, 1)));
        return new StructType(fields);
    }

    public static object Value(Random random, DataType type, double nullChance, bool mayBeNull = true) =>
        mayBeNull && random.NextDouble() < nullChance
            ? null
            : type switch
            {
                StructType row => row.Fields.ToDictionary(
                    field => field.Name,
                    field => Value(random, field.Type, nullChance)
                ),
                ArrayType list => Enumerable
                    .Range(0, random.Next(4))
                    .Select(_ => Value(random, list.Element, nullChance))
                    .ToArray(),
                MapType map => Enumerable
                    .Range(0, random.Next(3))
                    .Select(
                        object (i) =>
                            new Dictionary<string, object>
                            {
                                ["key"] = $"k{i}",
                                ["value"] = Value(random, map.Value, nullChance),
                            }
                    )
                    .ToArray(),
                DecimalType number => (Int128)(
                    (BigInteger.Pow(10, number.Precision) - 1)
                    / (random.Next(2) == 0 ? 1 : random.Next(1, 1000))
                    * random.Next(-1, 2)
                ),
                _ => Scalar(random, type.Kind),
            };

    private static DecimalType Decimal(Random random) =>
        random.Next(1, 39) is var precision ? new(precision, random.Next(precision + 1)) : null;

    private static object Scalar(Random random, TypeKind kind) =>
        kind switch
        {
            TypeKind.Boolean => random.Next(2) == 0,
            TypeKind.Byte => (sbyte)random.Next(),
            TypeKind.Short => (short)random.Next(),
            TypeKind.Int => (int)random.NextInt64(),
            TypeKind.Long => random.NextInt64(long.MinValue, long.MaxValue),
            TypeKind.Float => random.NextSingle() - 0.5f,
            TypeKind.Double => random.NextDouble() - 0.5,
            TypeKind.String => s_words[random.Next(s_words.Length)],
            TypeKind.Binary => BitConverter.GetBytes(random.NextInt64())[..random.Next(9)],
            TypeKind.Date => random.Next(-719_162, 2_932_896),
            _ => random.NextInt64(-62_135_596_800_000_000, 253_402_300_799_999_999),
        };
}
