using System.Text;
using Gluelet.Types;
using static Gluelet.Sql.Native.Api;

namespace Gluelet.Sql.Kernels;

/// <summary>Writes <see cref="Boxed"/> values into DuckDB's vectors.</summary>
internal static unsafe class VectorFiller
{
    public static void Put(nint vector, DataType type, ulong row, object? value)
    {
        if (value is null)
        {
            duckdb_vector_ensure_validity_writable(vector);
            duckdb_validity_set_row_invalid(duckdb_vector_get_validity(vector), row);
        }

        if (type is StructType fields)
            PutFields(vector, fields, row, (object?[]?)value);
        else if (value is object?[] elements)
            PutElements(vector, Boxed.ElementOf(type), row, elements);
        else if (value is string or byte[])
            PutBytes(vector, row, value as byte[] ?? Encoding.UTF8.GetBytes((string)value));
        else if (value is not null)
            PutNumber(duckdb_vector_get_data(vector), type, row, value);
    }

    private static void PutFields(nint vector, StructType type, ulong row, object?[]? values)
    {
        for (int i = 0; i < type.Fields.Count; i++)
            Put(duckdb_struct_vector_get_child(vector, (ulong)i), type.Fields[i].Type, row, values?[i]);
    }

    private static void PutElements(nint vector, DataType type, ulong row, object?[] elements)
    {
        ulong start = duckdb_list_vector_get_size(vector);
        ulong count = (ulong)elements.Length;
        if (
            duckdb_list_vector_reserve(vector, start + count) != Success
            || duckdb_list_vector_set_size(vector, start + count) != Success
        )
            throw new InsufficientMemoryException();
        ulong* entry = (ulong*)duckdb_vector_get_data(vector) + (2 * row);
        (entry[0], entry[1]) = (start, count);
        nint child = duckdb_list_vector_get_child(vector);
        for (ulong i = 0; i < count; i++)
            Put(child, type, start + i, elements[i]);
    }

    private static void PutBytes(nint vector, ulong row, byte[] bytes)
    {
        fixed (byte* start = &System.Runtime.InteropServices.MemoryMarshal.GetArrayDataReference(bytes))
            duckdb_vector_assign_string_element_len(vector, row, start, (ulong)bytes.Length);
    }

    private static void PutNumber(void* data, DataType type, ulong row, object value)
    {
        if (value is bool truth)
            ((bool*)data)[row] = truth;
        else if (type.Kind is TypeKind.Float)
            ((float*)data)[row] = (float)(double)value;
        else if (value is double real)
            ((double*)data)[row] = real;
        else
            PutInteger(data, WidthOf(type), row, value is BigDecimal exact ? (Int128)exact.Unscaled : (long)value);
    }

    private static int WidthOf(DataType type) =>
        (type as DecimalType)?.Precision switch
        {
            <= 4 => 2,
            <= 9 => 4,
            <= 18 => 8,
            _ => Columns.ColumnBuilder.WidthOf(type),
        };

    private static void PutInteger(void* data, int width, ulong row, Int128 value)
    {
        int unusedBits = 128 - (8 * width);
        if (value << unusedBits >> unusedBits != value)
            throw new OverflowException($"{value} overflows its type");
        Buffer.MemoryCopy(&value, (byte*)data + (row * (ulong)width), width, width);
    }
}
