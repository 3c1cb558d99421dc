using Gluelet.Catalogs;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads Glue's two predicates on a table's partitions. A partition must meet both.</summary>
internal static class PredicateOptions
{
    public static OptionGroup Declared { get; } = new();

    private static readonly Option<string?>[] s_predicates =
    [
        Declared.Text("push_down_predicate"),
        Declared.Text("catalogPartitionPredicate"),
    ];

    public static string[] TextsOf(OptionSet options) =>
        [.. s_predicates.Select(options.Get).OfType<string>().Where(text => !string.IsNullOrWhiteSpace(text))];

    /// <summary>A test of a partition's values.</summary>
    public static Func<IReadOnlyList<string?>, bool> Parse(OptionSet options, StructType keys)
    {
        List<Func<IReadOnlyList<string?>, bool>> tests = [];
        foreach (Option<string?> predicate in s_predicates.Where(options.Has))
            tests.Add(options.Get(predicate, text => PartitionPredicate.Parse(text!, keys)));
        return values => tests.All(test => test(values));
    }
}
