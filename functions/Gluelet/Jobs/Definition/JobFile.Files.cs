using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Options;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Definition;

internal static partial class JobFile
{
    private const long MinFileBytes = 64 << 10;

    /// <param name="placeOf">The section that gives an option.</param>
    private static FileRules ParseFileRules(Func<string, OptionSet> placeOf, TableName? table, string[] partitionKeys)
    {
        FileRules rules = new()
        {
            // As in Spark, zero or less sets no limit.
            MaxRows = placeOf("maxRecordsPerFile").Number("maxRecordsPerFile", min: int.MinValue) is > 0 and long rows
                ? rows
                : null,
            TargetBytes = placeOf("targetFileSize").Parsed<long?>("targetFileSize", text => ParseFileSize(text)),
            Bucketing = ParseBucketing(placeOf("bucketBy"), placeOf("sortBy"), table, partitionKeys),
        };
        OptionSet coalesce = placeOf("coalesce"),
            repartition = placeOf("repartition");
        if (rules.Bucketing is not null)
        {
            coalesce.WithoutEffect("coalesce");
            repartition.WithoutEffect("repartition");
            return rules;
        }

        rules = ParseRepartition(repartition, table, rules) with
        {
            Coalesce = (int?)coalesce.Number("coalesce", max: Bucketing.MaxBuckets),
        };
        if (rules is { Coalesce: not null, Repartition: not null })
            throw coalesce.Wrong("coalesce", "give it or repartition, not both");
        return rules.TargetBytes is not null && (rules.Coalesce ?? rules.Repartition) is not null
            ? throw placeOf("targetFileSize")
                .Wrong(
                    "targetFileSize",
                    "coalesce and repartition set the number of files, and so their size. Give one or the other"
                )
            : rules;
    }

    private static FileRules ParseRepartition(OptionSet place, TableName? table, FileRules rules)
    {
        if (place.Node("repartition") is not JsonObject)
            return rules with { Repartition = (int?)place.Number("repartition", max: Bucketing.MaxBuckets) };
        OptionSet section = place.Section("repartition");
        string[] columns = ParseColumnNames(section, "columns", table);
        int files = (int)(
            section.Number("numPartitions", max: Bucketing.MaxBuckets) ?? throw section.Missing("numPartitions")
        );
        section.RejectUnknown();
        return rules with { Repartition = files, RepartitionColumns = columns };
    }

    private static Bucketing? ParseBucketing(
        OptionSet bucketPlace,
        OptionSet sortPlace,
        TableName? table,
        string[] partitionKeys
    )
    {
        string[] sorted = DataColumns(sortPlace, "sortBy");
        if (bucketPlace.Node("bucketBy") is null)
            return sorted.Length == 0
                ? null
                : throw sortPlace.Wrong("sortBy", "as in Spark, it needs bucketBy. One bucket sorts a whole partition");
        if (table is null)
            throw bucketPlace.Wrong(
                "bucketBy",
                "only a catalog can tell readers of buckets. Give database and table_name"
            );
        OptionSet section = bucketPlace.Section("bucketBy");
        int buckets = (int)(section.Number("buckets", max: Bucketing.MaxBuckets) ?? throw section.Missing("buckets"));
        string[] columns = DataColumns(section, "columns") is [_, ..] given ? given : throw section.Missing("columns");
        section.RejectUnknown();
        return new(buckets, columns, sorted);

        string[] DataColumns(OptionSet place, string option)
        {
            string[] names = ParseColumnNames(place, option, table);
            return names.Intersect(partitionKeys, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is string key
                ? throw place.Wrong(
                    option,
                    $"'{Printable.Excerpt(key)}' is a partition key, which has one value in each file"
                )
                : names;
        }
    }

    private static string[] ParseColumnNames(OptionSet section, string option, TableName? table)
    {
        ColumnNames names = table is null ? ColumnNames.Verbatim : ColumnNames.Catalog;
        HashSet<string> seen = [];
        return ParseEach(section, option, section.Texts(option), key => key.Length == 0
                ? throw new FormatException("a key must not be empty")
            : seen.Add(names.Fold(key)) ? names.NameFor(key)
            : throw new FormatException($"the column '{Printable.Excerpt(names.NameFor(key))}' is given twice"));
    }

    public static long ParseFileSize(string text)
    {
        string number = text.ToLowerInvariant().TrimEnd('b');
        int shift = number is [.., 'k' or 'm' or 'g'] ? 10 * ("kmg".IndexOf(number[^1]) + 1) : 0;
        return
            long.TryParse(shift == 0 ? number : number[..^1], out long count)
            && count >= 0
            && count <= (4L << 30) >> shift
            && count << shift >= MinFileBytes
            ? count << shift
            : throw new FormatException(
                $"expected a size from 64KB to 4GB, such as 128MB or a number of bytes, found '{Printable.Excerpt(text)}'"
            );
    }
}
