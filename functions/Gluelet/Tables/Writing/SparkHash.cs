using System.Buffers.Binary;
using System.Numerics;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Tables.Writing;

/// <summary>Spark's <c>hash</c>. It is Murmur3 with a tail of its own, so no library's gives the same values.</summary>
internal static class SparkHash
{
    private const int Seed = 42;
    private const int MaxLongPrecision = 18;

    /// <param name="positions">
    /// -1 stands for a column that the batch lacks, which hashes as the null that it will become.
    /// </param>
    public static int OfRow(Batch batch, ReadOnlySpan<int> positions, int row)
    {
        int hash = Seed;
        foreach (int at in positions)
            hash = at < 0 ? hash : Of(batch.Columns[at], batch.Schema.Fields[at].Type, row, hash);
        return hash;
    }

    public static int SlotOf(int hash, int slots) => (hash % slots + slots) % slots;

    public static bool CanHash(DataType type) =>
        type switch
        {
            ArrayType array => CanHash(array.Element),
            StructType row => row.Fields.All(field => CanHash(field.Type)),
            _ => type is not MapType,
        };

    /// <summary>One value for all NaNs, Java's, and one for both zeros.</summary>
    public static long CanonicalBits(double value) =>
        double.IsNaN(value) ? 0x7ff8000000000000
        : value == 0 ? 0
        : BitConverter.DoubleToInt64Bits(value);

    private static int CanonicalBits(float value) =>
        float.IsNaN(value) ? 0x7fc00000
        : value == 0 ? 0
        : BitConverter.SingleToInt32Bits(value);

    private static int Of(ArrayData array, DataType type, int index, int seed) =>
        !array.IsValid(index)
            ? seed
            : type.Kind switch
            {
                TypeKind.Boolean => OfInt(array.BooleanAt(index) ? 1 : 0, seed),
                TypeKind.Byte => OfInt(array.Values<sbyte>()[index], seed),
                TypeKind.Short => OfInt(array.Values<short>()[index], seed),
                TypeKind.Int or TypeKind.Date => OfInt(array.Values<int>()[index], seed),
                TypeKind.Long or TypeKind.Timestamp or TypeKind.TimestampNtz => OfLong(
                    array.Values<long>()[index],
                    seed
                ),
                TypeKind.Float => OfInt(CanonicalBits(array.Values<float>()[index]), seed),
                TypeKind.Double => OfLong(CanonicalBits(array.Values<double>()[index]), seed),
                TypeKind.Decimal when ((DecimalType)type).Precision <= MaxLongPrecision => OfLong(
                    (long)array.Values<Int128>()[index],
                    seed
                ),
                TypeKind.Decimal => OfBytes(
                    ((BigInteger)array.Values<Int128>()[index]).ToByteArray(isBigEndian: true),
                    seed
                ),
                TypeKind.String or TypeKind.Binary => OfBytes(array.BytesAt(index), seed),
                _ => OfMembers(array, type, index, seed),
            };

    private static int OfMembers(ArrayData array, DataType type, int index, int hash)
    {
        if (type is ArrayType list)
        {
            for (int at = array.Offsets()[index]; at < array.Offsets()[index + 1]; at++)
                hash = Of(array.Children[0], list.Element, at, hash);
        }
        else if (type is StructType row)
        {
            for (int i = 0; i < row.Fields.Count; i++)
                hash = Of(array.Children[i], row.Fields[i].Type, index, hash);
        }

        return hash;
    }

    private static int OfInt(int value, int seed) => Finish(Mix((uint)seed, value), 4);

    private static int OfLong(long value, int seed) => Finish(Mix(Mix((uint)seed, (int)value), (int)(value >> 32)), 8);

    private static int OfBytes(ReadOnlySpan<byte> bytes, int seed)
    {
        uint hash = (uint)seed;
        int at = 0;
        for (; at + 4 <= bytes.Length; at += 4)
            hash = Mix(hash, BinaryPrimitives.ReadInt32LittleEndian(bytes[at..]));
        for (; at < bytes.Length; at++)
            hash = Mix(hash, (sbyte)bytes[at]);
        return Finish(hash, bytes.Length);
    }

    private static uint Mix(uint hash, int word) =>
        uint.RotateLeft(hash ^ (uint.RotateLeft((uint)word * 0xcc9e2d51, 15) * 0x1b873593), 13) * 5 + 0xe6546b64;

    private static int Finish(uint hash, int length)
    {
        hash ^= (uint)length;
        hash = (hash ^ (hash >> 16)) * 0x85ebca6b;
        hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
        return (int)(hash ^ (hash >> 16));
    }
}
