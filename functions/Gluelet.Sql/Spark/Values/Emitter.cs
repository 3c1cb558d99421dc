using Gluelet.Columns;
using Gluelet.Sql.Kernels;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Values;

/// <summary>Builds the values that may need a kernel.</summary>
internal sealed class Emitter(KernelRegistry kernels)
{
    private int _numbers;

    /// <summary>Another each time.</summary>
    public int NextNumber() => ++_numbers;

    /// <param name="key">Must differ wherever <paramref name="open"/> does.</param>
    public Value ByBatch(
        string key,
        DataType type,
        Func<Batch, Func<int, object?>> open,
        params IReadOnlyList<Value> arguments
    )
    {
        string name = kernels.NameOf(key, new([.. arguments.Select(argument => argument.Type)], type, open));
        return Value.Over(arguments, $"{name}({string.Join(", ", arguments.Select(argument => argument.Sql))})", type);
    }

    /// <summary>Null where any argument is.</summary>
    public Value ByRow(string key, DataType type, Func<object[], object?> body, params IReadOnlyList<Value> arguments)
    {
        return ByBatch(key, type, batch => row => Apply(Boxed.Fields(batch.Columns, batch.Schema, row)), arguments);

        object? Apply(object?[] values) => Array.IndexOf(values, null) < 0 ? body(values!) : null;
    }

    public Value Cast(Value value, DataType type) => new Casts(this, isTry: false).Apply(value, type);

    /// <summary>All in their wider type.</summary>
    public Value[] Widened(IReadOnlyList<Value> values, bool promotesToString = true)
    {
        DataType type = Coercion.Wider(values.Select(value => value.Type), promotesToString);
        return [.. values.Select(value => Cast(value, type))];
    }
}
