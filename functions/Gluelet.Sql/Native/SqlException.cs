namespace Gluelet.Sql.Native;

/// <summary>
/// DuckDB refused a statement or a value. Whoever ran it knows whether the query or the data is to blame.
/// </summary>
internal sealed class SqlException(string message) : GlueletException(message)
{
    public string FirstLine => Message.Split('\n')[0];

    /// <summary>True when the machine is at fault, so that the same query over the same data may yet succeed.</summary>
    public bool IsShortage =>
        Message.StartsWith("Out of Memory Error", StringComparison.Ordinal)
        || (
            Message.StartsWith("IO Error", StringComparison.Ordinal)
            && (FirstLine.Contains("No space left") || FirstLine.Contains("Too many open files"))
        );
}
