using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

internal enum FunctionKind
{
    Scalar,
    Aggregate,
    Window,

    /// <summary>It gives an array of structs, each of which becomes a row.</summary>
    Generator,
}

/// <summary>One form of a function or an operator.</summary>
/// <param name="Names">Its own, and its synonyms.</param>
/// <param name="Signature">Its parameters, as <see cref="Parameter"/> reads them, between commas.</param>
internal sealed record SparkFunction(string Names, string Signature, Func<Call, Value> Translate)
{
    /// <summary>A function that DuckDB can express.</summary>
    public SparkFunction(string names, string signature, DataType result, string template)
        : this(names, signature, call => call.Sql(result, template)) { }

    /// <summary>A function that needs a kernel.</summary>
    public SparkFunction(string names, string signature, DataType result, Func<object[], object?> body)
        : this(names, signature, call => call.ByRow(result, body)) { }

    public FunctionKind Kind { get; init; }

    /// <summary>Whether it takes <c>IGNORE NULLS</c>.</summary>
    public bool MayIgnoreNulls { get; init; }

    /// <summary>What a user should know, for the manual.</summary>
    public string Note { get; init; } = "";

    /// <summary>
    /// The call with its arguments cast and its defaults filled in. Null if they do not suit this form.
    /// </summary>
    public Call? Accept(Call call)
    {
        Parameter[] parameters =
        [
            .. Signature.Split(", ", StringSplitOptions.RemoveEmptyEntries).Select(Parameter.Parse),
        ];
        bool repeats = parameters is [.., { Repeats: true }];
        if (
            (call.Count > parameters.Length && !repeats)
            || parameters.Skip(call.Count).Any(missing => missing.Default is null)
        )
            return null;
        List<Value> arguments =
        [
            .. call.Arguments,
            .. parameters.Skip(call.Count).Select(missing => Value.Of(missing.Default!)),
        ];
        DataType?[] types =
        [
            .. arguments.Select((argument, i) => parameters[Math.Min(i, parameters.Length - 1)].TypeFor(argument)),
        ];
        return types.Contains(null)
            ? null
            : call.With([.. arguments.Zip(types, (value, type) => call.Emitter.Cast(value, type!))]);
    }
}
