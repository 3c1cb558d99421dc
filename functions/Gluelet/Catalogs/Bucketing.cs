using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Catalogs;

/// <summary>
/// Buckets by Spark's hash. Athena looks for them in Hive's fields, and Spark in parameters of its own.
/// </summary>
internal sealed record Bucketing(int Buckets, IReadOnlyList<string> Columns, IReadOnlyList<string> SortedBy)
{
    /// <summary>Five digits in a file's name, which is also Spark's limit.</summary>
    public const int MaxBuckets = 100_000;
    public const string FormatParameter = "bucketing_format";

    private const string Provider = "spark.sql.sources.provider",
        Spark = "spark.sql.sources.schema";
    private const int SchemaPartLength = 4000;

    /// <summary>
    /// How a table's buckets differ from a job's, or null. A file in the wrong bucket hides its rows from queries.
    /// </summary>
    public static string? Difference(JsonObject table, Bucketing? job)
    {
        string? hive = DescribeHiveFields(table),
            spark = FromSparkParameters(table["Parameters"])?.ToString(),
            ours = job?.ToString();
        string? theirs = hive is not null && hive != ours ? hive : spark ?? hive;
        return theirs == ours
            ? null
            : $"{(theirs is null ? "has no buckets" : $"is bucketed ({theirs})")}, "
                + $"but the job writes {ours ?? "no buckets"}";
    }

    public override string ToString()
    {
        string order = SortedBy.Count > 0 ? $" sorted by [{string.Join(", ", SortedBy)}]" : "";
        return $"{Buckets} buckets by [{string.Join(", ", Columns)}]{order}".ToLowerInvariant();
    }

    /// <summary>Marks a new table as bucketed.</summary>
    public void Declare(JsonObject descriptor, JsonObject parameters, TableLayout layout)
    {
        descriptor["NumberOfBuckets"] = Buckets;
        descriptor["BucketColumns"] = Columns.ToJsonArray();
        descriptor["SortColumns"] = SortedBy
            .Select(name => new JsonObject { ["Column"] = name, ["SortOrder"] = 1 })
            .ToJsonArray();
        parameters[FormatParameter] = "spark";

        // With a provider Spark reads the files by its own rules, and those for CSV and text are not the SerDe's.
        if (layout.Storage.Classification is not ("parquet" or "orc" or "json"))
            return;
        descriptor["SerdeInfo"]!["Parameters"]!["path"] = layout.Folder;
        parameters[Provider] = layout.Storage.Classification;
        parameters[$"{Spark}.numBuckets"] = Buckets.ToString();
        SetList(parameters, "numBucketCols", "bucketCol", Columns);
        SetList(parameters, "numSortCols", "sortCol", SortedBy);
        SetList(parameters, "numPartCols", "partCol", layout.PartitionKeys);
        if (layout.PartitionKeys.Count > 0)
            parameters["spark.sql.partitionProvider"] = "catalog";
    }

    /// <summary>Spark takes the columns of a table that has a provider from its parameters alone.</summary>
    /// <param name="schema">The columns, and then the partition keys.</param>
    public static void UpdateSparkSchema(JsonObject parameters, StructType schema)
    {
        if (!parameters.ContainsKey(Provider))
            return;

        // Spark takes no timestamp of ORC's for one without a zone.
        if (parameters.TextAt(Provider) is "orc")
            schema = (StructType)schema.Map(scalar: type => type.IsTimestamp ? DataType.Timestamp : type);
        foreach (
            string stale in parameters
                .Select(member => member.Key)
                .Where(key => key == Spark || key.StartsWith($"{Spark}.part.", StringComparison.Ordinal))
                .ToArray()
        )
            parameters.Remove(stale);

        // The default spelling is all ASCII, so no cut falls inside a character.
        SetList(
            parameters,
            "numParts",
            "part",
            [.. SparkSchemaJson.Write(schema).ToJsonString().Chunk(SchemaPartLength).Select(part => new string(part))]
        );
    }

    private static string? DescribeHiveFields(JsonObject table)
    {
        JsonNode? descriptor = table["StorageDescriptor"];
        if (descriptor.TextsAt("BucketColumns") is not [_, ..] columns)
            return null;
        string[] sorted =
        [
            .. descriptor
                .ItemsAt("SortColumns")
                .Select(order => order.TextAt("Column") + (order.NumberAt("SortOrder") == 0 ? " desc" : "")),
        ];
        bool isSparks = "spark".Equals(table.TextAt("Parameters", FormatParameter), StringComparison.OrdinalIgnoreCase);
        return new Bucketing((int)(descriptor.NumberAt("NumberOfBuckets") ?? 0), columns, sorted)
            + (isSparks ? "" : " with Hive's hash");
    }

    private static Bucketing? FromSparkParameters(JsonNode? parameters) =>
        parameters.NumberAt($"{Spark}.numBuckets") is long buckets
            ? new((int)buckets, GetList(parameters, "bucketCol"), GetList(parameters, "sortCol"))
            : null;

    private static string[] GetList(JsonNode? parameters, string item) =>
        [
            .. Enumerable
                .Range(0, int.MaxValue)
                .Select(index => parameters.TextAt($"{Spark}.{item}.{index}"))
                .TakeWhile(name => name is not null)
                .OfType<string>(),
        ];

    private static void SetList(JsonObject parameters, string count, string item, IReadOnlyList<string> values)
    {
        if (values.Count > 0)
            parameters[$"{Spark}.{count}"] = values.Count.ToString();
        for (int i = 0; i < values.Count; i++)
            parameters[$"{Spark}.{item}.{i}"] = values[i];
    }
}
