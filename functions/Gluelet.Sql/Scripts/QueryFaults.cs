using Gluelet.Sql.Native;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Transforms;

namespace Gluelet.Sql.Scripts;

/// <summary>Tells whether a user's query, the data or the machine is to blame for a failure.</summary>
internal static class QueryFaults
{
    /// <summary>Null for a failure that needs no other words.</summary>
    public static GlueletException? Explain(GlueletException fault, SourceViews sources, SqlDialect dialect)
    {
        if (fault is TranslationException)
            return new InvalidJobException($"{SparkParser.Subject}: {fault.Message}", fault);
        if (fault is not SqlException failure)
            return null;

        // DuckDB would suggest one of its own system tables.
        if (
            failure.FirstLine.StartsWith("Catalog Error: Table with name", StringComparison.Ordinal)
            && !failure.FirstLine.Contains(" schema ", StringComparison.Ordinal)
        )
            return new InvalidJobException(
                $"{failure.FirstLine} Name a table as database.table, and files as parquet.`path` or json.`path`",
                failure
            );
        if (failure.IsShortage)
            return new($"{failure.FirstLine}. Allow more with --memory MB, or set TMPDIR to a disk with room", failure);
        string message = sources.WithRealPaths(failure.Message);
        if (message.Split('\n')[0] != failure.FirstLine)
            return new(message.Split('\n')[0], failure);

        // The further lines would quote the translation.
        return new InvalidJobException(
            dialect is SqlDialect.Spark ? $"{SparkParser.Subject}: {failure.FirstLine}" : message,
            failure
        );
    }
}
