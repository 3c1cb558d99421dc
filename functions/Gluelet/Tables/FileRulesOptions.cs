using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Options;

namespace Gluelet.Tables;

/// <summary>Reads the options for the number, size and buckets of a target's files.</summary>
internal static class FileRulesOptions
{
    private const long MinFileBytes = 64 << 10;
    private const long MaxFileBytes = 4L << 30;

    public static OptionGroup Declared { get; } = new();

    public static Option<JsonNode?> BucketsOption { get; } = Declared.Section("bucketBy");

    private static readonly Option<string[]> s_sortColumns = Declared.Texts("sortBy");
    private static readonly Option<long?> s_maxRows = Declared.Number("maxRecordsPerFile", min: int.MinValue);
    private static readonly Option<long?> s_targetBytes = Declared.Parsed<long?>("targetFileSize", text =>
        ParseFileSize(text)
    );
    private static readonly Option<long?> s_coalesce = Declared.Number("coalesce", max: Bucketing.MaxBuckets);
    private static readonly Option<JsonNode?> s_repartition = Declared.Section("repartition");

    private static readonly OptionGroup s_inBuckets = new();
    private static readonly Option<long?> s_buckets = s_inBuckets.Number("buckets", max: Bucketing.MaxBuckets);
    private static readonly Option<string[]> s_columns = s_inBuckets.Texts("columns");

    private static readonly OptionGroup s_inRepartition = new OptionGroup().With(s_columns);
    private static readonly Option<long?> s_files = s_inRepartition.Number("numPartitions", max: Bucketing.MaxBuckets);

    /// <param name="target">With its partition keys, and all that decides how its columns are named.</param>
    public static FileRules From(OptionSet options, Target target)
    {
        FileRules rules = new()
        {
            // As in Spark, zero or less sets no limit.
            MaxRows = options.Get(s_maxRows) is > 0 and long rows ? rows : null,
            TargetBytes = options.Get(s_targetBytes),
            Bucketing = BucketingOf(options, target),
        };
        if (rules.Bucketing is not null)
        {
            options.WarnOfNoEffect(s_coalesce);
            options.WarnOfNoEffect(s_repartition);
            return rules;
        }

        rules = WithRepartition(rules, options, target) with { Coalesce = (int?)options.Get(s_coalesce) };
        if (rules is { Coalesce: not null, Repartition: not null })
            throw options.Wrong(s_coalesce, "give it or repartition, not both");
        if (rules.TargetBytes is not null && (rules.Coalesce ?? rules.Repartition) is not null)
            throw options.Wrong(
                s_targetBytes,
                "coalesce and repartition set the number of files, and so their size. Give one or the other"
            );
        return rules;
    }

    public static long ParseFileSize(string text)
    {
        string number = text.ToLowerInvariant().TrimEnd('b');
        int shift = number is [.., 'k' or 'm' or 'g'] ? 10 * ("kmg".IndexOf(number[^1]) + 1) : 0;
        bool isNumber = long.TryParse(shift == 0 ? number : number[..^1], out long count);
        if (!isNumber || count < 0 || count > MaxFileBytes >> shift || count << shift < MinFileBytes)
            throw OptionValue.Expected("a size from 64KB to 4GB, such as 128MB or a number of bytes", text);
        return count << shift;
    }

    private static FileRules WithRepartition(FileRules rules, OptionSet options, Target target)
    {
        if (options.Get(s_repartition) is not JsonObject)
            return rules with { Repartition = options.Get(s_repartition, FileCount) };
        OptionSet section = options.Section(s_repartition).Accept(s_inRepartition);
        return rules with
        {
            Repartition = (int)(section.Get(s_files) ?? throw section.Missing(s_files)),
            RepartitionColumns = section.Get(s_columns, target.ColumnsFor),
        };
    }

    private static int? FileCount(JsonNode? value) => value is null ? null : (int?)s_files.Read(value);

    private static Bucketing? BucketingOf(OptionSet options, Target target)
    {
        string[] sorted = options.Get(s_sortColumns, keys => DataColumns(keys, target));
        if (!options.Has(BucketsOption))
            return sorted.Length == 0
                ? null
                : throw options.Wrong(
                    s_sortColumns,
                    "as in Spark, it needs bucketBy. One bucket sorts a whole partition"
                );
        if (target.Table is null)
            throw options.Wrong(
                BucketsOption,
                "only a catalog can tell readers of buckets. Give database and table_name"
            );

        OptionSet section = options.Section(BucketsOption).Accept(s_inBuckets);
        int buckets = (int)(section.Get(s_buckets) ?? throw section.Missing(s_buckets));
        string[] columns = section.Get(s_columns, keys => DataColumns(keys, target));
        return columns.Length > 0 ? new(buckets, columns, sorted) : throw section.Missing(s_columns);
    }

    private static string[] DataColumns(string[] keys, Target target)
    {
        string[] names = target.ColumnsFor(keys);
        if (names.Intersect(target.PartitionKeys, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is string key)
            throw new FormatException(
                $"'{Printable.Excerpt(key)}' is a partition key, which has one value in each file"
            );
        return names;
    }
}
