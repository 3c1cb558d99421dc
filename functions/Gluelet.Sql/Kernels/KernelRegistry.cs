using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Gluelet.Columns;
using Gluelet.Sql.Native;
using Gluelet.Sql.Vectors;
using Gluelet.Types;
using static Gluelet.Sql.Native.Api;

namespace Gluelet.Sql.Kernels;

/// <summary>Makes kernels known to one database, as functions.</summary>
internal sealed unsafe class KernelRegistry(Database database)
{
    private readonly Dictionary<string, string> _names = [];

    /// <summary>
    /// The function's name. Equal expressions must get equal text, which is how DuckDB matches a group's keys.
    /// </summary>
    /// <param name="key">Tells kernels of the same types apart.</param>
    public string NameOf(string key, Kernel kernel)
    {
        key = $"{key}({string.Join(", ", kernel.Parameters)}): {kernel.Result}";
        if (!_names.TryGetValue(key, out string? name))
            Register(_names[key] = name = $"kernel_{_names.Count}", kernel);
        return name;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Invoke(nint info, nint input, nint output)
    {
        try
        {
            Kernel kernel = (Kernel)GCHandle.FromIntPtr(duckdb_scalar_function_get_extra_info(info)).Target!;
            Batch arguments = Copy(input, kernel.Parameters);
            Func<int, object?> resultOf = kernel.Open(arguments);
            for (int row = 0; row < arguments.Length; row++)
                VectorFiller.Put(output, kernel.Result, (ulong)row, resultOf(row));
        }
        catch (Exception fault)
        {
            // No exception may cross DuckDB's frames.
            duckdb_scalar_function_set_error(info, Printable.Escape(fault.Message));
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Free(nint kernel) => GCHandle.FromIntPtr(kernel).Free();

    private static Batch Copy(nint chunk, IReadOnlyList<DataType> types)
    {
        StructType schema = new([.. types.Select((type, i) => new Field($"{i}", type))]);
        IEnumerable<VectorType> vectors = types.Select(
            (_, i) =>
                VectorType.Take(duckdb_vector_get_column_type(duckdb_data_chunk_get_vector(chunk, (ulong)i)), $"{i}")
        );
        StructCopier copier = new(VectorType.Row(vectors), schema);
        copier.Clear();
        copier.AppendChunk(chunk);
        return new(schema, copier.Build().Children, copier.Length);
    }

    private void Register(string name, Kernel kernel)
    {
        nint result = database.CreateType(
            SqlText.Type(kernel.Result.Map(type => type.IsUntyped ? DataType.String : type))
        );
        nint any = duckdb_create_logical_type(TypeId.Any);
        nint function = duckdb_create_scalar_function();
        try
        {
            duckdb_scalar_function_set_name(function, name);
            duckdb_scalar_function_set_varargs(function, any);
            duckdb_scalar_function_set_return_type(function, result);
            duckdb_scalar_function_set_special_handling(function);
            duckdb_scalar_function_set_extra_info(function, GCHandle.ToIntPtr(GCHandle.Alloc(kernel)), &Free);
            duckdb_scalar_function_set_function(function, &Invoke);
            database.Register(function);
        }
        finally
        {
            duckdb_destroy_scalar_function(ref function);
            duckdb_destroy_logical_type(ref any);
            duckdb_destroy_logical_type(ref result);
        }
    }
}
