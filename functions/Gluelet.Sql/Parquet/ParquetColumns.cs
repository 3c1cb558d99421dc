using Gluelet.Sql.Native;
using Gluelet.Sql.Vectors;

namespace Gluelet.Sql.Parquet;

/// <summary>What a file's footer says of each leaf column, where DuckDB's type for it does not tell.</summary>
internal sealed class ParquetColumns(Database database, string file)
{
    private readonly List<string?[]> _leaves = database.Texts(
        $"SELECT type, coalesce(logical_type, '') FROM parquet_schema({SqlText.Literal(file)}) WHERE coalesce(num_children, 0) = 0"
    );

    public VectorType Refine(VectorType read, bool dropsNanoseconds)
    {
        int index = 0;
        return read.MapLeaves(leaf =>
            _leaves.ElementAtOrDefault(index++) is not [string physical, string logical]
                ? leaf
                : leaf.Id switch
                {
                    // Spark, Hive and Impala store instants as INT96.
                    TypeId.Timestamp when physical == "INT96" => leaf with { Id = TypeId.TimestampTz },
                    TypeId.TimestampNs => leaf with { DropsNanoseconds = dropsNanoseconds },
                    // DuckDB drops these digits before they can be checked.
                    TypeId.TimestampTz or TypeId.TimeTz when !dropsNanoseconds && logical.Contains("NanoSeconds") =>
                        throw leaf.Refusal(
                            "counts nanoseconds, and a timestamp has microseconds. Set truncateNanoseconds to drop the rest"
                        ),
                    TypeId.Double
                        when physical != "DOUBLE" && logical.StartsWith("DecimalType", StringComparison.Ordinal) =>
                        throw leaf.Refusal("is a decimal of more than 38 digits, which a table cannot hold"),
                    TypeId.Integer when logical == "NullType()" => leaf with { Id = TypeId.Null },
                    _ => leaf,
                }
        );
    }
}
