using System.Text.RegularExpressions;
using Gluelet.Databases.Access;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Databases.Reading;

/// <summary>Which rows a job reads, and how.</summary>
internal sealed partial record SourceOptions
{
    public static OptionGroup Declared { get; } = new(Partitioning.Declared);

    private static readonly Option<string?> s_table = Declared.NonEmptyText("dbtable");
    private static readonly Option<string?> s_query = Declared.NonEmptyText("query");
    private static readonly Option<string?> s_sampleQuery = Declared.NonEmptyText("sampleQuery");
    private static readonly Option<string?> s_prepareQuery = Declared.Text("prepareQuery");
    private static readonly Option<StructType?> s_customSchema = Declared.Parsed("customSchema", SchemaText.Parse);
    private static readonly Option<bool> s_prefersZoneless = Declared.Flag("preferTimestampNTZ", false);
    private static readonly Option<string[]> s_keys = Declared.Texts("jobBookmarkKeys");
    private static readonly Option<bool> s_descends = Declared.Choice(
        "jobBookmarkKeysSortOrder",
        false,
        ("asc", false),
        ("desc", true)
    );
    private static readonly Option<int> s_rowsPerCommit = Declared.Count("rowsPerCommit", 1_000_000, max: int.MaxValue);
    private static readonly Option<bool> s_awaitsCondition = Declared.Flag("enablePartitioningForSampleQuery", false);

    /// <summary>Null for a query.</summary>
    public required TablePath? Table { get; init; }

    /// <summary>The job's own SQL. Null for a table.</summary>
    public required string? Query { get; init; }

    /// <summary>What stands before each query, such as a <c>WITH</c> clause.</summary>
    public required string Preamble { get; init; }

    /// <summary>The types of some columns.</summary>
    public required StructType CustomSchema { get; init; }

    /// <summary>
    /// Whether a time without a zone is a <c>timestamp_ntz</c>. Otherwise it counts as UTC, as in Spark.
    /// </summary>
    public required bool PrefersZoneless { get; init; }

    /// <summary>Empty for the table's own key.</summary>
    public required IReadOnlyList<string> Keys { get; init; }

    public required bool Descends { get; init; }

    public required int RowsPerCommit { get; init; }

    public required Partitioning Parts { get; init; }

    public static SourceOptions From(OptionSet options)
    {
        if (options.Has(s_table) && options.Has(s_query))
            throw options.Wrong(s_query, "give it or dbtable, not both");
        string? query = options.Get(s_query) ?? options.Get(s_sampleQuery);
        if (options.Has(s_sampleQuery) && options.Get(s_awaitsCondition) && OpenEnd().IsMatch(query!))
            query += " 1 = 1";
        string? table = query is null ? options.Require(s_table) : null;
        TablePath? path = table is null ? null : TablePath.TryParse(table);
        return new()
        {
            Table = path,
            Query = path is null ? query?.Trim().TrimEnd(';') ?? $"SELECT * FROM {table}" : null,
            Preamble = options.Get(s_prepareQuery) ?? "",
            CustomSchema = options.Get(s_customSchema) ?? StructType.Empty,
            PrefersZoneless = options.Get(s_prefersZoneless),
            Keys = options.Get(s_keys),
            Descends = options.Get(s_descends),
            RowsPerCommit = options.Get(s_rowsPerCommit),
            Parts = Partitioning.From(options),
        };
    }

    /// <summary>Glue adds each part's condition to such a query.</summary>
    [GeneratedRegex(@"\b(where|and)\s*\z", RegexOptions.IgnoreCase)]
    private static partial Regex OpenEnd();
}
