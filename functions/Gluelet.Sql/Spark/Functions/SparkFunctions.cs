using Gluelet.Options;
using Gluelet.Sql.Spark.Values;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>
/// The table of all that Spark's dialect can call. tests/interop holds each entry to Spark, and docs/spark-functions.md
/// is generated from it.
/// </summary>
internal static class SparkFunctions
{
    public static IReadOnlyList<(string Title, SparkFunction[] Functions)> Groups { get; } =
    [
        ("Comparisons, conditions and casts", Conditions.All),
        ("Arithmetic", Arithmetic.All),
        ("Mathematics", Mathematics.All),
        ("Strings", Strings.All),
        ("Patterns", Patterns.All),
        ("Digests and encodings", Digests.All),
        ("Dates", Dates.All),
        ("Timestamps", Timestamps.All),
        ("Arrays", Arrays.All),
        ("Lambdas", Lambdas.All),
        ("Structs and maps", StructsAndMaps.All),
        ("JSON", JsonFunctions.All),
        ("Generators", Generators.All),
        ("Aggregates", Aggregates.All),
        ("Windows", Windows.All),
    ];

    private static readonly ILookup<string, SparkFunction> s_forms = Groups
        .SelectMany(group => group.Functions)
        .SelectMany(function => function.Names.Split(' '), (function, name) => (function, name))
        .ToLookup(form => form.name, form => form.function);

    /// <summary>Null for a function that is not in the table.</summary>
    public static FunctionKind? KindOf(string name) => s_forms[name].FirstOrDefault()?.Kind;

    public static bool MayIgnoreNulls(string name) => s_forms[name].Any(form => form.MayIgnoreNulls);

    public static TranslationException Unknown(string name) =>
        new(
            $"the function {Printable.Excerpt(name)} is not supported. See docs/spark-functions.md for those that are."
                + Suggestion.For(name, s_forms.Select(forms => forms.Key))
        );

    /// <summary>The first form that suits the arguments counts.</summary>
    public static Value Apply(Call call)
    {
        foreach (SparkFunction form in s_forms[call.Name])
        {
            if (form.Accept(call) is Call accepted)
                return form.Translate(accepted);
        }

        string given = string.Join(
            ", ",
            call.Arguments.Select(argument => Printable.Excerpt(argument.Type.ToString()))
        );
        throw new TranslationException(
            $"{call.Name}({given}) is not supported. It takes "
                + Printable.Alternatives(s_forms[call.Name].Select(form => $"({form.Signature})"))
        );
    }
}
