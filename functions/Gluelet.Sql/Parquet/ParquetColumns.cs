using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Parquet.Reading;
using Gluelet.Formats.Typed;
using Gluelet.Sql.Native;
using Gluelet.Sql.Vectors;
using Gluelet.Time;

namespace Gluelet.Sql.Parquet;

/// <summary>What a file's footer says of each leaf column, where DuckDB's type for it does not tell.</summary>
internal sealed class ParquetColumns(Database database, string file)
{
    /// <summary>
    /// Each leaf's physical and logical type, and in the last row Spark's schema, if Spark wrote the file.
    /// </summary>
    private readonly List<string?[]> _rows = database.Texts(
        $"""
        SELECT type, coalesce(logical_type, '') FROM parquet_schema({SqlText.Literal(file)})
        WHERE coalesce(num_children, 0) = 0
        UNION ALL
        SELECT any_value(try(decode(value))), NULL FROM parquet_kv_metadata({SqlText.Literal(file)})
        WHERE key = '{SparkMarkers.ParquetSchema}'
        """
    );

    public VectorType Refine(VectorType read, ParquetSource options, LegacyTimes? legacy)
    {
        Queue<string?[]> leaves = new(_rows.Where(row => row[1] is not null));
        Queue<string> sparkTypes = new(SparkLeaves(_rows.Find(row => row[1] is null)?[0]));
        return read.MapLeaves(leaf =>
        {
            sparkTypes.TryDequeue(out string? sparkType);
            leaves.TryDequeue(out string?[]? types);
            if (
                leaf.Id is TypeId.Integer or TypeId.BigInt
                && sparkType?.StartsWith("interval ", StringComparison.Ordinal) == true
            )
                return leaf with { Id = TypeId.Interval };
            if (types is null)
                return leaf;
            string? physical = types[0];
            string logical = types[1]!;

            VectorType refined = Refine(leaf, physical, logical, options.Typed.TruncatesNanoseconds);
            if (options.RequiresMilliseconds && refined.Id == TypeId.TimestampTz && !logical.Contains("MilliSeconds"))
                throw leaf.Refusal("counts a finer unit than milliseconds");
            return refined with { Calendar = CalendarOf(leaf, physical, logical, legacy) };
        });
    }

    /// <summary>Spark never wrote a time without a zone in the legacy calendar.</summary>
    private static JulianCalendar? CalendarOf(VectorType leaf, string? physical, string logical, LegacyTimes? legacy) =>
        leaf.Id switch
        {
            _ when physical == "INT96" => legacy?.Int96,
            TypeId.Date or TypeId.TimestampTz => legacy?.DateTimes,

            // Before logical types, a timestamp was always an instant.
            TypeId.Timestamp or TypeId.TimestampMs when logical.Length == 0 => legacy?.DateTimes,
            _ => null,
        };

    private static VectorType Refine(VectorType leaf, string? physical, string logical, bool dropsNanoseconds) =>
        leaf.Id switch
        {
            // Spark, Hive and Impala store instants as INT96.
            TypeId.Timestamp when physical == "INT96" => leaf with { Id = TypeId.TimestampTz },
            TypeId.TimestampNs => leaf with { DropsNanoseconds = dropsNanoseconds },

            // DuckDB drops these digits before they can be checked.
            TypeId.TimestampTz or TypeId.TimeTz when !dropsNanoseconds && logical.Contains("NanoSeconds") =>
                throw leaf.Refusal(
                    "counts nanoseconds, and a timestamp has microseconds. Set truncateNanoseconds to drop the rest"
                ),
            TypeId.Double when physical != "DOUBLE" && logical.StartsWith("DecimalType", StringComparison.Ordinal) =>
                throw leaf.Refusal("is a decimal of more than 38 digits, which a table cannot hold"),
            TypeId.Integer when logical == "NullType()" => leaf with { Id = TypeId.Null },
            _ => leaf,
        };

    /// <summary>
    /// Spark stores an interval as a bare count of months or microseconds, and says so only in its own schema.
    /// </summary>
    private static IEnumerable<string> SparkLeaves(string? schema)
    {
        try
        {
            return schema?.Contains("\"interval ", StringComparison.Ordinal) == true
                ? LeavesOf(JsonText.Parse(schema))
                : [];
        }
        catch (JsonException)
        {
            return [];
        }

        static IEnumerable<string> LeavesOf(JsonNode? type)
        {
            if (type is not JsonObject)
                return type is null ? [] : [type.ToString()];
            JsonNode?[] parts = [type.At("keyType"), type.At("valueType"), type.At("elementType"), type.At("sqlType")];
            return parts.Concat(type.ItemsAt("fields").Select(field => field.At("type"))).SelectMany(LeavesOf);
        }
    }
}
